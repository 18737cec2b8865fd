"""Putting pools of contact together."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.population.parts import Pools, memberships, starts


class Mixing(NamedTuple):
    """Separate sets of crowds in one layer, such as the age bands of each area.

    Everyone in a crowd shares a circle, which meets only the crowds of its own set.
    """

    layer: int
    people: NDArray[np.integer]
    crowd: NDArray[np.integer]  # for each of them: set × crowds in a set + crowd
    contacts: NDArray[np.float64]  # (sets, crowds, crowds) a day, by one person of each row
    place: NDArray[np.int32]  # by set


def pools_from(mixings: Sequence[Mixing], people: int) -> Pools:
    seats: list[list[NDArray[np.integer]]] = [[np.empty(0, np.int32)] for _ in range(2)]
    by_circle: dict[str, list[NDArray[Any]]] = {
        name: [np.empty(0)] for name in ("layer", "place", "contacts", "choices")
    }
    crowds, shares, circles = [np.empty(0)], [np.empty(0)], 0
    for mixing in mixings:
        sets, each, _ = mixing.contacts.shape
        contacts = _possible(mixing).reshape(sets * each, each)
        totals = contacts.sum(axis=1)
        rows, columns = np.nonzero(contacts)
        crowds.append(circles + rows // each * each + columns)
        shares.append(contacts.cumsum(axis=1)[rows, columns] / totals[rows])
        by_circle["layer"].append(np.full(len(totals), mixing.layer))
        by_circle["place"].append(mixing.place.repeat(each))
        by_circle["contacts"].append(totals)
        by_circle["choices"].append(np.count_nonzero(contacts, axis=1))
        seats[0].append(mixing.people)
        seats[1].append(circles + mixing.crowd)
        circles += sets * each
    person, circle = map(np.concatenate, seats)
    layer, place, contacts_per_day, choices = map(np.concatenate, by_circle.values())
    seat_start, seat_circle = memberships(person, circle, people)
    crowd_start, crowd_members = memberships(circle, person, circles)
    return Pools(
        seat_start=seat_start[: None if mixings else 0].astype(np.int32),
        seat_circle=seat_circle,
        layer=layer.astype(np.uint8),
        place=place.astype(np.int32),
        contacts_per_day=contacts_per_day,
        choice_start=starts(choices).astype(np.int32),
        choice_crowd=np.concatenate(crowds).astype(np.int32),
        choice_share=np.concatenate(shares).astype(np.float32),
        crowd_start=crowd_start.astype(np.int32),
        crowd_members=crowd_members,
    )


def _possible(mixing: Mixing) -> NDArray[np.float64]:
    """Without contacts from an empty crowd, or to one that holds nobody else."""
    sets, each, _ = mixing.contacts.shape
    sizes = np.bincount(mixing.crowd, minlength=sets * each).reshape(sets, each)
    return mixing.contacts * (sizes[:, :, None] > 0) * (sizes[:, None, :] > np.eye(each))
