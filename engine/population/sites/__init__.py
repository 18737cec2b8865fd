"""Towns and the travel between them, for the metapopulation model."""
