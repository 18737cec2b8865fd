"""A synthetic population from census files."""
