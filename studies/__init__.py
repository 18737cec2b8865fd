"""Sweeps and searches, as jobs."""
