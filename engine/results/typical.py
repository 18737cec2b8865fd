"""The one replicate that stands for a run."""

import numpy as np

from engine.results.results import Results


def typical_replicate(results: Results) -> int:
    """The number of the one with the median infections, among those that take off if any does."""
    outcomes = results.outcomes()
    among = np.flatnonzero(outcomes["died_out"] == outcomes["died_out"].min())
    by_size = among[np.argsort(outcomes["infections"][among], kind="stable")]
    return int(results.tallies.replicates[by_size[(len(by_size) - 1) // 2]])
