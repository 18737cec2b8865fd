"""Household sizes that hold exactly each area's people."""

import numpy as np
from numpy.typing import NDArray

from engine.population.build.inputs.demography import OPEN, Margin
from engine.population.build.people.kinds import LARGEST
from engine.population.build.shares import apportion, round_together

SIZES = np.arange(1, LARGEST + 1)
_OPEN_CLASS_REACH = 4  # the mean of a class such as "5 or more" is at most this far above its start


def tilt(shares: NDArray[np.float64], mean: NDArray[np.float64]) -> NDArray[np.float64]:
    """(rows, sizes) shares nearest to those given that have each row's mean, found by bisection."""
    low, high = np.full(len(shares), -30.0), np.full(len(shares), 30.0)
    logs = np.log(np.maximum(shares, 1e-300))
    for _ in range(36):
        middle = (low + high) / 2
        scores = logs + middle[:, None] * SIZES
        tilted = np.exp(scores - scores.max(axis=1, keepdims=True))
        tilted /= tilted.sum(axis=1, keepdims=True)
        too_large = tilted @ SIZES > mean
        low, high = np.where(too_large, low, middle), np.where(too_large, middle, high)
    return tilted


def household_sizes(
    usual: NDArray[np.float64],
    people: NDArray[np.int64],
    homes: NDArray[np.int64],
    given: Margin | None,
    rng: np.random.Generator,
) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    """Every household's size, area by area, and which areas' given sizes had to be bent."""
    expected, mean = usual.copy(), people / np.maximum(homes, 1)
    free_from, is_bent = np.ones(len(people), np.int64), np.zeros(len(people), np.bool_)
    if given:
        areas = np.flatnonzero(given.is_complete() & (homes > 0))
        expected[areas] = _as_given(given.rows(areas), usual[areas], people[areas], homes[areas])
        is_bent[areas] = np.abs(expected[areas] @ SIZES - people[areas]) > 0.01
        if given.classes[-1].last == OPEN:
            free_from[areas[~is_bent[areas]]] = given.classes[-1].first
    loose = np.flatnonzero(is_bent | ~(given.is_complete() if given else is_bent))
    smoothed = expected[loose] + 1e-6 * usual[loose]
    expected[loose] = tilt(smoothed, mean[loose]) * homes[loose, None]
    counts = round_together(expected, rng)
    sizes = [
        _holding(np.repeat(SIZES, counts[area]), people[area], free_from[area], rng)
        for area in np.flatnonzero(homes)
    ]
    return np.concatenate(sizes), is_bent


def _as_given(
    given: Margin, usual: NDArray[np.float64], people: NDArray[np.int64], homes: NDArray[np.int64]
) -> NDArray[np.float64]:
    """The table's classes, with an open last class stretched to take the people left over."""
    counts = np.array(list(map(apportion, homes.tolist(), given.counts))).reshape(
        given.counts.shape
    )
    expected = np.zeros_like(usual)
    for span, count in zip(given.classes, counts.T, strict=True):
        within = (usual + 1e-30) * (
            span.holds(SIZES) | ((span.first > LARGEST) & (SIZES == LARGEST))
        )
        if span.last == OPEN:
            mean = (people - expected @ SIZES) / np.maximum(count, 1)
            within = tilt(within, np.clip(mean, span.first, span.first + _OPEN_CLASS_REACH))
        expected += within / np.maximum(within.sum(axis=1, keepdims=True), 1e-300) * count[:, None]
    return expected


def _holding(
    sizes: NDArray[np.int64], people: int, free_from: int, rng: np.random.Generator
) -> NDArray[np.int64]:
    """Add or remove the few people that rounding missed, among homes of `free_from` or more."""
    if (missing := people - sizes.sum()) > 0:
        np.add.at(
            sizes, rng.choice(np.flatnonzero(sizes >= min(free_from, sizes.max())), missing), 1
        )
    while (extra := sizes.sum() - people) > 0:
        roomy = np.flatnonzero(sizes > min(free_from, sizes.max() - 1))
        sizes[rng.permutation(roomy)[:extra]] -= 1
    return np.sort(sizes)
