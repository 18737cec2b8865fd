"""Cases that were really seen."""
