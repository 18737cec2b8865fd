"""Travel on each link, both ways."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from engine.draws import Draw, Key, derive
from engine.models.metapopulation import kernel
from engine.models.metapopulation.kernel import Floats
from engine.population.parts import NONE, Links, starts
from engine.scenario.compartments.section import Travel

Cordon = tuple[NDArray[np.bool_], float]  # the sites inside, and the share of crossings left


class Routes:
    """A route is one way of a link. They are in rows by destination."""

    def __init__(self, links: Links, travel: Travel, sites: int, days: int) -> None:
        destination = np.concatenate([links.target, links.source])
        self.order = np.argsort(destination, kind="stable")  # of all links there, then all back
        self._destination = destination[self.order]
        self._origin = np.concatenate([links.source, links.target])[self.order]
        self._usual = np.concatenate([links.flow, links.flow_back])[self.order]
        self._usual *= travel.travellers != "none"
        on_the_way = links.distance / travel.speed if travel.speed else 0 * links.distance
        self._delay = np.tile(on_the_way.clip(max=days + 1).astype(np.int16), 2)[self.order]
        self._start = starts(np.bincount(destination, minlength=sites))
        self._is_drawn = travel.travellers == "binomial"
        self._departures = np.zeros((days + 1, sites, 2))
        self._departures[0, :, 0] = 1  # those who left before the outbreak are well
        self.carried = np.zeros(len(destination))  # infectious travellers, today

    def reset(self, key: Key) -> None:
        self._key, self._flow = derive(key, Draw.TRAVELLERS), self._usual
        self._so_far = np.zeros(len(self.carried))
        self._cordons: list[int] = []

    def arrivals(
        self, day: int, leaving: Floats, infectious_share: Floats, cordons: Sequence[Cordon]
    ) -> Floats:
        """Each site's visitors, and the infectious among them. Ask once a day, in order."""
        if (in_force := list(map(id, cordons))) != self._cordons:
            self._cordons, self._flow = in_force, self._usual.copy()
            for inside, left in cordons:
                self._flow[inside[self._origin] != inside[self._destination]] *= left
        self._departures[day, :, 0], self._departures[day, :, 1] = leaving, infectious_share
        visitors, key = np.empty((2, len(leaving))), derive(self._key, day)
        network = self._start, self._origin, self._delay, self._flow
        kernel.carry(*network, self._departures, day, self._is_drawn, key, self.carried, visitors)
        return visitors

    def remember(self) -> None:
        """Add today's to those that `infector` weighs."""
        self._so_far += self.carried

    def infector(self, site: int, is_reached: NDArray[np.bool_]) -> int:
        """Of the sites already reached, the one that has sent it most infectious travellers."""
        row = slice(self._start[site], self._start[site + 1])
        sent = np.bincount(self._origin[row], self._so_far[row], len(is_reached)) * is_reached
        return int(sent.argmax()) if sent.any() else NONE
