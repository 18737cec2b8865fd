"""Whole numbers in given proportions."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def apportion(total: int, weights: ArrayLike) -> NDArray[np.int64]:
    """Split `total` by the largest-remainder method: 100 in three equal shares is 34, 33, 33."""
    shares = np.asarray(weights, np.float64)
    exact = total * shares / shares.sum()
    whole = np.floor(exact).astype(np.int64)
    whole[np.argsort(whole - exact, kind="stable")[: total - whole.sum()]] += 1
    return whole
