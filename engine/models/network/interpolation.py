"""The solution for one replicate's draws, from those for a few values of each uncertain input.

Solving afresh would take longer than the replicate. The inputs' effects are taken to multiply.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.models.network.model import Solution


def solution_at(solution: Solution, draws: Mapping[str, float]) -> Solution:
    central = _flat(solution.rate, solution.susceptibility)
    figures = central.copy()
    for key, nodes in (solution.by_input or {}).items():
        values = np.array([value for value, *_ in nodes], np.float64)
        solved = _between(values, np.array([_flat(*rest) for _, *rest in nodes]), draws[key])
        figures *= np.divide(solved, central, out=np.zeros_like(central), where=central > 0)
    rate, *by_band = figures.tolist()
    if isinstance(solution.susceptibility, dict):
        return Solution(rate, dict(zip(solution.susceptibility, by_band, strict=True)))
    return Solution(rate)


def _flat(rate: Any, susceptibility: Any) -> NDArray[np.float64]:
    return np.array([rate, *(susceptibility.values() if isinstance(susceptibility, dict) else ())])


def _between(x: NDArray[np.float64], y: NDArray[np.float64], at: float) -> NDArray[np.float64]:
    """In logarithms where they exist, since most effects are close to powers."""
    from scipy.interpolate import pchip_interpolate  # slow to import, and seldom needed

    if x.min() > 0 and y.min() > 0:
        return np.exp(pchip_interpolate(np.log(x), np.log(y), np.log(at)))
    return pchip_interpolate(x, y, at).clip(0)
