"""Tables and geometry as people save them, and output that is never half-written."""
