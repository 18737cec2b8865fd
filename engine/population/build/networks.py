"""Wiring people together: cliques, and random networks with given degrees."""

import numpy as np
from numpy.typing import NDArray

from engine.population.build.degrees import Degrees
from engine.population.contacts import check_edge_count
from engine.population.parts import NONE

Pairs = NDArray[np.int32]  # (edges, 2)

_REWIRING_ROUNDS = 6


def wire(contacts: Degrees, group_of: NDArray[np.int32], rng: np.random.Generator) -> Pairs:
    """Contacts within each group. Nobody has more than the others in their group."""
    people = np.flatnonzero(group_of != NONE)
    sizes = np.bincount(group_of[people])
    degrees = sizes[group_of[people]] - 1
    if contacts.distribution != "complete":
        degrees = np.minimum(contacts.draw(len(people), rng), degrees)
    check_edge_count(int(degrees.sum()) // 2)
    if contacts.distribution == "complete":
        return people[np.argsort(group_of[people], kind="stable")].astype(np.int32)[cliques(sizes)]
    return configuration_model(people, degrees, group_of, rng)


def cliques(sizes: NDArray[np.int64]) -> Pairs:
    """Every pair within each of consecutive groups of people."""
    first = np.cumsum(sizes) - sizes
    pairs = [
        (first[sizes == size, None, None] + np.column_stack(np.triu_indices(size, 1))).reshape(
            -1, 2
        )
        for size in np.unique(sizes)
    ]
    return np.concatenate([np.empty((0, 2), np.int32), *pairs]).astype(np.int32)


def configuration_model(
    people: NDArray[np.integer],
    degrees: NDArray[np.integer],
    group_of: NDArray[np.int32],
    rng: np.random.Generator,
) -> Pairs:
    """A simple random network within each group, by pairing stubs (Molloy and Reed, 1995).

    Stubs that make a loop or repeat a pair are shuffled and tried again; the last few are dropped.
    """
    stubs = np.repeat(people.astype(np.int64), degrees)
    made = np.empty(0, np.int64)  # sorted pairs, each packed as low << 32 | high
    for _ in range(_REWIRING_ROUNDS):
        stubs = _shuffled_by_group(stubs, group_of, rng)
        one, other = stubs[0::2], stubs[1::2]
        pairs = np.sort(np.minimum(one, other) << 32 | np.maximum(one, other))
        refused = (pairs >> 32) == (pairs & 0xFFFFFFFF)
        refused[1:] |= pairs[1:] == pairs[:-1]
        if len(made):
            refused |= made[np.minimum(np.searchsorted(made, pairs), len(made) - 1)] == pairs
        made = np.sort(np.concatenate([made, pairs[~refused]]), kind="stable")
        stubs = _unpacked(pairs[refused]).ravel().astype(np.int64)
    return _unpacked(made)


def _shuffled_by_group(
    stubs: NDArray[np.int64], group_of: NDArray[np.int32], rng: np.random.Generator
) -> NDArray[np.int64]:
    """Each group's stubs together in random order, less one where their number is odd."""
    stubs = rng.permutation(stubs)
    group = group_of[stubs]
    sizes = np.bincount(group)
    return np.delete(stubs[np.argsort(group, kind="stable")], np.cumsum(sizes)[sizes % 2 == 1] - 1)


def _unpacked(pairs: NDArray[np.int64]) -> Pairs:
    return np.column_stack([pairs >> 32, pairs & 0xFFFFFFFF]).astype(np.int32)
