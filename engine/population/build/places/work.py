"""Who works, where, and how they get there."""

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from engine.population.build.inputs.gathering import Inputs
from engine.population.build.inputs.sites import Sites
from engine.population.build.locations import in_space
from engine.population.build.places.setting import Folk, Setting
from engine.population.parts import starts

# Assumed: the share at work from each age on, and workplaces' sizes as a lognormal distribution.
EMPLOYMENT = {0: 0.0, 18: 0.6, 25: 0.8, 55: 0.62, 65: 0.2, 75: 0.0}
_LOG_SIZE, _LOG_SPREAD, _SMALLEST = 2.3, 1.1, 3


def choose_workers(folk: Folk, rng: np.random.Generator) -> None:
    rates = np.array(list(EMPLOYMENT.values()))[
        np.searchsorted(list(EMPLOYMENT), np.arange(256), "right") - 1
    ]
    free = folk.having("")
    folk.give("worker", free[rng.random(len(free)) < rates[folk.age[free]]])


def make_workplaces(inputs: Inputs, folk: Folk, rng: np.random.Generator) -> Setting:
    workers = folk.having("worker")
    centres = shapely.get_coordinates(shapely.point_on_surface(inputs.census.shape))
    area = _work_areas(inputs, folk.area[workers], in_space(centres), rng)
    order = np.argsort(area + rng.random(len(area)) / 2)
    workers, area = workers[order], area[order]
    # Cut the line of workers into workplaces, and also wherever the area changes.
    sizes = _SMALLEST + rng.lognormal(_LOG_SIZE, _LOG_SPREAD, len(workers) // _SMALLEST + 1).astype(
        np.int64
    )
    is_first = np.diff(area, prepend=-1) != 0
    cuts = starts(sizes)
    is_first[cuts[cuts < len(workers)]] = True
    sites = Sites.generated("workplace", centres[area[is_first]])
    return Setting("workplace", sites, workers, np.cumsum(is_first) - 1)


def _work_areas(
    inputs: Inputs,
    home_area: NDArray[np.int32],
    centres: NDArray[np.float64],
    rng: np.random.Generator,
) -> NDArray[np.int64]:
    """For workers in order of home area: by the flow table, or else by jobs and distance."""
    census, flows = inputs.census, inputs.commutes
    jobs = census.jobs if census.jobs is not None and census.jobs.any() else census.people
    chosen, unlisted = [np.empty(0, np.int64)], 0
    for area, count in enumerate(np.bincount(home_area).tolist()):
        if count == 0:
            continue
        pull = flows[[area]].toarray()[0] if flows is not None else np.zeros(1)
        if not pull.any():
            unlisted += flows is not None
            distance = np.sqrt(((centres - centres[area]) ** 2).sum(axis=1))
            pull = jobs * np.exp(-np.minimum(distance / inputs.recipe.commute_km, 500))
        chosen.append(
            rng.permutation(
                np.repeat(np.arange(len(pull)), rng.multinomial(count, pull / pull.sum()))
            )
        )
    if unlisted:
        inputs.notes.append(
            f"Commutes fall off with distance from areas that the table lacks ({unlisted:,})."
        )
    return np.concatenate(chosen)


def board_transit(inputs: Inputs, folk: Folk, rng: np.random.Generator) -> Setting:
    """Some of those who work and live near a station ride that station's line."""
    stations, recipe = inputs.stations, inputs.recipe
    names, first, line_of = np.unique(stations.name, return_index=True, return_inverse=True)
    workers = np.sort(
        np.concatenate([folk.having(role) for role in ("worker", "hospital_staff", "care_staff")])
    )
    workers = workers[rng.random(len(workers)) < recipe.transit_share]
    # Lines that share a station share its riders, so their platforms are set a few metres apart.
    positions = in_space(stations.location) + rng.normal(0, 0.01, (len(stations), 3))
    tree = KDTree(positions)
    distance, nearest = tree.query(
        in_space(folk.homes(workers)), distance_upper_bound=recipe.station_km
    )
    near = np.isfinite(distance)
    lines = Sites(
        names.tolist(), names.tolist(), stations.location[first], np.full(len(names), np.nan)
    )
    return Setting("transit line", lines, workers[near], line_of[nearest[near]])
