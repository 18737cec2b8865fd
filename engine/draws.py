"""Keyed random draws: a draw depends on what it is for, never on how many came before it.

A key is a 64-bit hash. `branch` derives a key from another, and `uniform` reads a number from it:
`uniform(branch(branch(replicate, Draw.DEATH), person))`. The mixing function is SplitMix64's
(Steele, Lea and Flood, 2014).
"""

import math
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from engine.compiled import compiled, hot

Key = np.uint64


class Draw(IntEnum):
    """What a draw is for. Results depend on the numbers: never change or reuse one."""

    IMMUNITY = 1
    INDEX_CASE = 2
    LATENT_PERIOD = 3
    INFECTIOUS_PERIOD = 4
    DEATH = 5
    TRANSMISSION = 6
    THINNING = 7
    TIE = 8
    TRIAL_OUTBREAK = 9
    MEETING = 10


@hot
def branch(key: Key, number: int) -> Key:
    mixed = np.uint64(key) + (np.uint64(number) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return mixed ^ (mixed >> np.uint64(31))


@hot
def uniform(key: Key) -> float:
    """Strictly between 0 and 1, so that either logarithm is finite."""
    return (float(np.int64(key >> np.uint64(12))) + 0.5) * 2.0**-52


@hot
def normal(key: Key) -> float:
    """Standard normal, by Box and Muller's transform."""
    radius = math.sqrt(-2.0 * math.log(uniform(branch(key, 0))))
    return radius * math.cos(2.0 * math.pi * uniform(branch(key, 1)))


def derive(key: Key | int, *numbers: int) -> Key:
    """`branch` along a path such as (seed, replicate, purpose), for use outside compiled code."""
    for number in numbers:
        key = branch(Key(key), int(number))
    return Key(key)


def pick(people: NDArray[np.int32], count: int, key: Key) -> NDArray[np.int32]:
    """The `count` people whose draws are lowest, lowest first. A larger pick holds a smaller."""
    if count == 0 or len(people) == 0:
        return people[:0]
    # Sorting a shortlist is much quicker than sorting everyone.
    cutoff = (count + 4 * math.sqrt(count) + 4) / len(people)
    while True:
        shortlist, draws = _drawing_below(people, cutoff, key)
        if len(shortlist) >= min(count, len(people)):
            return shortlist[np.argsort(draws)[:count]]
        cutoff *= 2


@compiled
def _drawing_below(
    people: NDArray[np.int32], cutoff: float, key: Key
) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
    shortlist = np.empty(len(people), np.int32)
    draws = np.empty(len(people), np.float64)
    found = 0
    for person in people:
        shortlist[found] = person
        draws[found] = uniform(branch(key, person))
        found += draws[found] < cutoff
    return shortlist[:found], draws[:found]
