"""Stochastic outbreaks on the contact network. Read `simulator.py`, then `kernel.py`."""
