"""What the steps that make places have in common."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.population.build.inputs.sites import Sites
from engine.population.build.locations import in_space
from engine.population.build.shares import choose
from engine.population.parts import ROLES


@dataclass(frozen=True)
class Folk:
    """The people, as far as they are built. Each step gives some of them a role."""

    age: NDArray[np.uint8]
    area: NDArray[np.int32]
    household: NDArray[np.int32]
    role: NDArray[np.uint8]
    dwellings: NDArray[np.float32]

    def homes(self, people: NDArray[np.integer]) -> NDArray[np.float32]:
        return self.dwellings[self.household[people]]

    def having(self, role: str) -> NDArray[np.int64]:
        return np.flatnonzero(self.role == ROLES.index(role))

    def give(self, role: str, people: NDArray[np.integer]) -> None:
        self.role[people] = ROLES.index(role)


class Setting(NamedTuple):
    """The places of one kind, and who belongs to which."""

    kind: str
    sites: Sites
    people: NDArray[np.int64]
    site: NDArray[np.int64]  # for each of them


def recruit(
    folk: Folk,
    candidates: NDArray[np.int64],
    weights: NDArray[np.float64],
    sites: Sites,
    wanted: NDArray[np.float64],
    reach_km: float,
    rng: np.random.Generator,
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """People for each site and their sites, the nearer the likelier. Shortfalls are shared."""
    wanted = np.floor(wanted * min(1, np.count_nonzero(weights) / max(wanted.sum(), 1)) + 1e-9)
    # A shortlist keeps the work in step with the number wanted, not with the region's size.
    shortlist = choose(weights, int(8 * wanted.sum()), rng)
    candidates, homes = candidates[shortlist], in_space(folk.homes(candidates[shortlist]))
    site_of = np.full(len(candidates), -1)
    for site, position in enumerate(in_space(sites.location)):
        distance = np.sqrt(((homes - position) ** 2).sum(axis=1))
        appeal = (np.exp(-distance / reach_km) + 1e-12) * (site_of < 0)
        site_of[choose(appeal, int(wanted[site]), rng)] = site
    return candidates[site_of >= 0], site_of[site_of >= 0]
