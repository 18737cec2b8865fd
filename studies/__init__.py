"""Sweeps, searches and fits, as jobs."""
