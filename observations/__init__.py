"""Observed cases that belong to a simulation."""
