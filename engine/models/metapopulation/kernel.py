"""The loops over links and draws.

Counts are drawn by inverting one uniform number, so more risk never gives fewer on the same luck.
"""

import math

import numpy as np
from numpy.typing import NDArray

from engine.compiled import hot, inner
from engine.draws import Key, branch, uniform

Floats = NDArray[np.float64]


@hot
def carry(
    start: NDArray[np.uint32],
    departure: NDArray[np.uint32],
    flow: Floats,
    departures: Floats,
    is_drawn: bool,
    key: Key,
    is_watched: NDArray[np.bool_],
    carried: Floats,
    visitors: Floats,
) -> None:
    """A day's arrivals on routes that are in rows by destination.

    Each route has a row of `departures`: the share of usual trips that left, and the infectious
    share of those. Fills in each site's (n, θ), and adds to what a watched site's routes carried.
    """
    for site in range(len(start) - 1):
        everybody = infectious = 0.0
        watched = is_watched[site]
        for route in range(start[site], start[site + 1]):
            travellers = flow[route] * departures[departure[route], 0]
            share = departures[departure[route], 1]
            if is_drawn and share > 0:
                # A share passes 1 where a case counts for several. Then each traveller does.
                cases = _binomial(travellers, min(share, 1.0), branch(key, route)) * max(share, 1.0)
            else:
                cases = travellers * share
            if watched:
                carried[route] += cases
            everybody += travellers
            infectious += cases
        visitors[0, site], visitors[1, site] = everybody, infectious


@hot
def draw_counts(means: Floats, sizes: Floats, most: Floats, key: Key) -> None:
    """In place. Negative binomial where a site has a size, and otherwise Poisson."""
    for site in range(len(means)):
        mean, size, draw = means[site], sizes[site], uniform(branch(key, site))
        if mean > 0 and size > 0:
            means[site] = _negative_binomial(mean, size, most[site], draw)
        elif mean > 0:
            means[site] = _poisson(mean, most[site], draw)


@inner
def _binomial(trials: float, chance: float, key: Key) -> float:
    """A part of a traveller is the chance of one more."""
    whole = math.floor(trials + uniform(branch(key, 0)))
    draw, is_flipped = uniform(key), chance > 0.5
    if is_flipped:
        chance, draw = 1 - chance, 1 - draw
    count = 0.0
    if draw > 1 - whole * chance:  # or else it is surely none
        first, odds = _lowest(whole * chance, whole * chance), chance / (1 - chance)
        log = first * math.log(odds) + whole * math.log1p(-chance)
        if first:
            log += math.lgamma(whole + 1) - math.lgamma(first + 1) - math.lgamma(whole - first + 1)
        count = _inverse(draw, first, log, -odds, (whole + 1) * odds, whole)
    return whole - count if is_flipped else count


@inner
def _poisson(mean: float, most: float, draw: float) -> float:
    first = _lowest(mean, mean)
    if first >= most:
        return most
    log = first * math.log(mean) - mean - math.lgamma(first + 1)
    return _inverse(draw, first, log, 0.0, mean, most)


@inner
def _negative_binomial(mean: float, size: float, most: float, draw: float) -> float:
    first, failure = _lowest(mean, mean + mean * mean / size), mean / (mean + size)
    if first >= most:
        return most
    log = math.lgamma(first + size) - math.lgamma(size) - math.lgamma(first + 1)
    log += first * math.log(failure) - size * math.log1p(mean / size)
    return _inverse(draw, first, log, failure, (size - 1) * failure, most)


@inner
def _lowest(mean: float, variance: float) -> float:
    """Below this lies less than one part in 10^13 of any of the three."""
    return max(0.0, np.floor(mean - 8 * math.sqrt(variance)))


@inner
def _inverse(draw: float, count: float, log: float, a: float, b: float, most: float) -> float:
    """Upwards from a count with this log chance, where p(k) = p(k − 1) × (a + b / k)."""
    chance = math.exp(log)
    draw -= chance
    while draw > 0 and count < most and chance > 1e-300:
        count += 1
        chance *= a + b / count
        draw -= chance
        if chance < 1e-17 and a + b / count < 1:  # only rounding is left
            break
    return min(count, most)
