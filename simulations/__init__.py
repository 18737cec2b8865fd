"""Simulations: their lifecycle, who may see them, their runs and stored results."""
