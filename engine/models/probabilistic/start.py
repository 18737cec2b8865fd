"""Each person's chance of being immune, or an index case, on day 0."""

import numpy as np
from numpy.typing import NDArray

from engine.models.network.seeding import Seeding


def first_chances(seeding: Seeding, people: int) -> NDArray[np.float64]:
    """(3, people): immune; an infectious index case; an exposed one.

    Where the network model draws some people from among others, each has their share.
    """
    chances, free = np.zeros((3, people)), np.ones(people)
    for band in seeding.immunity:
        free[band.candidates] = 1 - band.count / len(band.candidates)
    for group in seeding.groups:
        room = 1 - chances[:, group.candidates].sum(axis=0)
        share = _shared(group.count, free[group.candidates] * room, room)
        chances[1 + seeding.is_exposed[group.position], group.candidates] += share
    for band in seeding.immunity:
        room = 1 - chances[:, band.candidates].sum(axis=0)
        chances[0, band.candidates] = _shared(band.count, room, room)
    return chances


def _shared(
    total: float, claims: NDArray[np.float64], room: NDArray[np.float64]
) -> NDArray[np.float64]:
    """In proportion to the claims, and what then does not fit in proportion to the room left."""
    share = np.minimum(total * claims / (claims.sum() or 1), room)
    spare = room - share
    return share + spare * min(max(total - share.sum(), 0) / (spare.sum() or 1), 1)
