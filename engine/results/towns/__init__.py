"""What the metapopulation model adds to results: the figures of the EpiGrass guide, chapter 5."""
