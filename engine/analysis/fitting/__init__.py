"""Estimating a scenario's values from what was observed."""
