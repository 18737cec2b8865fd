"""EpiGrass's scripts, read as data."""
