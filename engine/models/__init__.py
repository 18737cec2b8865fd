"""The ways of simulating a scenario."""
