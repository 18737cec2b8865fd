"""Questions that take several scenarios to answer: comparisons, sweeps and searches."""
