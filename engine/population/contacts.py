"""Between a list of edges and compressed rows of contacts."""

import numpy as np
from numpy.typing import NDArray

from engine.compiled import hot
from engine.errors import InputError
from engine.population.parts import Contacts, Edges, starts

MAX_EDGES = 200_000_000


def check_edge_count(edges: int, most: int = MAX_EDGES) -> None:
    if edges > most:
        raise InputError(
            f"That makes {edges:,} edges, and the most is {most:,}. "
            "Use fewer contacts or smaller groups."
        )


def contacts_from(edges: Edges, people: int) -> Contacts:
    """Rows ordered by layer and then by partner, whatever the order of the edges."""
    check_edge_count(len(edges.source))
    degrees = np.bincount(edges.source, minlength=people) + np.bincount(
        edges.target, minlength=people
    )
    start = starts(degrees).astype(np.int32)
    edge = _edge_in_each_slot(edges, start)
    return Contacts(
        start=start,
        person=(edges.source ^ edges.target)[edge] ^ owners(start),
        layer=edges.layer[edge],
        place=edges.place[edge],
        weight=edges.weight[edge] if len(edges.weight) else edges.weight,
    )


def _edge_in_each_slot(edges: Edges, start: NDArray[np.int32]) -> NDArray[np.int32]:
    # With the edges in this order, filling the rows one edge at a time leaves each row in order.
    low, high = np.minimum(edges.source, edges.target), np.maximum(edges.source, edges.target)
    keys = edges.layer.astype(np.int64) << 56 | low.astype(np.int64) << 28 | high
    edge = np.empty(start[-1], np.int32)
    _fill_rows(np.argsort(keys, kind="stable"), low, high, start[:-1].copy(), edge)
    return edge


@hot
def _fill_rows(
    order: NDArray[np.int64],
    low: NDArray[np.int32],
    high: NDArray[np.int32],
    next_slot: NDArray[np.int32],
    edge: NDArray[np.int32],
) -> None:
    for number in order:
        for person in (low[number], high[number]):
            edge[next_slot[person]] = number
            next_slot[person] += 1


def edges_from(contacts: Contacts) -> Edges:
    owner = owners(contacts.start)
    once = owner < contacts.person
    return Edges(
        source=owner[once],
        target=contacts.person[once],
        layer=contacts.layer[once],
        place=contacts.place[once],
        weight=contacts.weight[once] if len(contacts.weight) else contacts.weight,
    )


def owners(start: NDArray[np.integer]) -> NDArray[np.int32]:
    """Whose row each slot is in."""
    return np.repeat(np.arange(len(start) - 1, dtype=np.int32), np.diff(start))
