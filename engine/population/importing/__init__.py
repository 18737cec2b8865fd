"""A population from a network that somebody already has."""
