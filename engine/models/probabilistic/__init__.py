"""The Probabilistic Infection Model: everybody's chances, in one deterministic pass."""
