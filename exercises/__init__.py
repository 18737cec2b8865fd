"""Tabletop exercises: who takes part, the clock, the log, and the debrief."""
