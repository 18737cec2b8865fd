"""Stochastic outbreaks on the contact network. Start reading at `simulator.py`, then `kernel.py`."""
