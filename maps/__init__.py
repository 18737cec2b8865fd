"""Regions: their populations, areas and places, and the geometry that maps draw."""
