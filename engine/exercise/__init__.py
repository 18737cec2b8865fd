"""Tabletop exercises: a scenario, one replicate of it, and what each team decides."""
