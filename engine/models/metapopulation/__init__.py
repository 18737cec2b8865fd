"""Spread between towns, after the EpiGrass guide."""
