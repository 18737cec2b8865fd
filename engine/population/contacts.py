"""Between a list of edges and compressed rows of contacts."""

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError
from engine.population.parts import Contacts, Edges, starts

MAX_EDGES = 2**30 - 1  # slots are 32-bit


def contacts_from(edges: Edges, people: int) -> Contacts:
    """Rows ordered by layer and then by partner, whatever the order of the edges."""
    if len(edges.source) > MAX_EDGES:
        raise InputError(f"A population holds at most {MAX_EDGES:,} edges. Use a smaller region.")
    owner = np.concatenate([edges.source, edges.target])
    partner = np.concatenate([edges.target, edges.source])
    layer = np.tile(edges.layer, 2)
    # Person numbers fit 28 bits, so one sort of packed keys orders by all three.
    order = np.argsort(owner.astype(np.int64) << 35 | layer.astype(np.int64) << 28 | partner)
    return Contacts(
        start=starts(np.bincount(owner, minlength=people)).astype(np.int32),
        person=partner[order],
        layer=layer[order],
        place=np.tile(edges.place, 2)[order],
        weight=np.tile(edges.weight, 2)[order] if len(edges.weight) else edges.weight,
    )


def edges_from(contacts: Contacts) -> Edges:
    owner = owners(contacts)
    once = owner < contacts.person
    return Edges(
        source=owner[once],
        target=contacts.person[once],
        layer=contacts.layer[once],
        place=contacts.place[once],
        weight=contacts.weight[once] if len(contacts.weight) else contacts.weight,
    )


def owners(contacts: Contacts) -> NDArray[np.int32]:
    """Whose row each slot is in."""
    people = np.arange(len(contacts.start) - 1, dtype=np.int32)
    return np.repeat(people, np.diff(contacts.start))
