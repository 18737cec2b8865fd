"""From a replicate's cases to daily counts by age band and by area."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.compiled import hot, prefetch
from engine.models.network.outbreak import NOBODY
from engine.population.contacts import owners
from engine.population.parts import MAX_LISTED_PLACES
from engine.population.population import Population
from engine.results.tallies import LINE_LIST, Tallies, age_bands

_INFECTED, _INFECTIOUS, _RECOVERED, _DIED = range(_EVENTS := 4)
_ROUNDING_DAYS = 1e-9  # so that 1.2 + 1.3 days end with day 2.5, not a hair after


class Counter:
    """Counts a batch of replicates."""

    def __init__(self, population: Population, days: int, replicates: range) -> None:
        self._population, self._replicates = population, replicates
        self._bands, self._band_of_age = age_bands(population)
        # A last day collects what happens after the run, and a last area those who have none.
        self._by_age = np.zeros((len(replicates), days + 2, len(self._bands), _EVENTS), np.int32)
        self._by_area = np.zeros((days + 2, len(population.areas.id) + 1, _EVENTS), np.int64)
        places = len(population.places.id)
        is_by_place = not population.has_geography and 0 < places <= MAX_LISTED_PLACES
        self._by_place = (
            np.zeros((days + 2, places + 1, _EVENTS), np.int64) if is_by_place else None
        )
        self._immune = np.zeros((len(replicates), 1, len(self._bands)), np.int32)

    def add(self, replicate: int, cases: NDArray[Any], immune: NDArray[np.int32]) -> None:
        row, people = self._replicates.index(replicate), self._population.people
        _count(cases, people.age, people.area, self._band_of_age, self._by_age[row], self._by_area)
        bands = self._band_of_age[people.age[immune]]
        self._immune[row] = np.bincount(bands, minlength=len(self._bands))
        if self._by_place is not None:
            self._add_by_place(cases, self._by_place)

    def _add_by_place(self, cases: NDArray[Any], by_place: NDArray[np.int64]) -> None:
        """Each membership is counted as if it were a person, and its place as their area."""
        places, case_of = self._population.places, np.full(len(self._population), NOBODY)
        case_of[cases["person"]] = np.arange(len(cases))
        infected = np.flatnonzero(case_of[places.members] != NOBODY)
        members = cases[case_of[places.members[infected]]]
        members["person"] = infected
        ages, homes = np.zeros(len(places.members), np.uint8), owners(places.member_start)
        ages.flags.writeable = homes.flags.writeable = False  # as compiled for a population's
        _count(members, ages, homes, self._band_of_age, np.zeros_like(self._by_age[0]), by_place)

    def tallies(self, start_days: NDArray[np.int32], line_lists: list[NDArray[Any]]) -> Tallies:
        events = np.moveaxis(self._by_age[:, :-1], -1, 0)
        infected, infectious, recovered, dead = events.cumsum(axis=2, dtype=np.int32)
        people = np.bincount(self._band_of_age, self._population.people_by_age).astype(np.int32)
        return Tallies(
            replicates=np.array(self._replicates, np.int32),
            age_bands=np.array(self._bands),
            by_age={
                "susceptible": people - self._immune - infected,
                "exposed": infected - infectious,
                "infectious": infectious - recovered - dead,
                "recovered": recovered,
                "dead": dead,
                "immune": self._immune.repeat(infected.shape[1], axis=1),
                "new_infections": events[_INFECTED].copy(),
            },
            by_area=_series(self._by_area),
            by_place={} if self._by_place is None else _series(self._by_place),
            start_days=start_days,
            line_list=np.concatenate([np.empty(0, LINE_LIST), *line_lists]),
        )


def _series(events: NDArray[np.int64]) -> dict[str, NDArray[np.int64]]:
    events = events[:-1, :-1].T
    infectious = (events[_INFECTIOUS] - events[_RECOVERED] - events[_DIED]).cumsum(axis=1)
    return {"new_infections": events[_INFECTED].copy(), "infectious": infectious}


@hot
def _count(
    cases: NDArray[Any],
    age: NDArray[np.uint8],
    area: NDArray[np.int32],
    band_of_age: NDArray[np.uint8],
    by_age: NDArray[np.int32],
    by_area: NDArray[np.int64],
) -> None:
    after_the_run = len(by_age) - 1
    for number in range(len(cases)):
        prefetch(area, cases[min(number + 16, len(cases) - 1)].person)
        case = cases[number]
        band, home = band_of_age[age[case.person]], area[case.person]
        for event, time in (
            (_INFECTED, float(case.day)),
            (_INFECTIOUS, case.onset),
            (_DIED if case.dies else _RECOVERED, case.end),
        ):
            day = math.ceil(min(time, after_the_run) - _ROUNDING_DAYS)
            by_age[day, band, event] += 1
            by_area[day, home, event] += 1


def line_list(replicate: int, cases: NDArray[Any]) -> NDArray[Any]:
    """Who infected whom, in order of day and person."""
    rows = np.empty(len(cases), LINE_LIST)
    rows["replicate"] = replicate
    for field in ("person", "day", "layer"):
        rows[field] = cases[field]
    rows["infector"] = np.where(
        cases["infector"] == NOBODY, NOBODY, cases["person"][cases["infector"]]
    )
    return rows[np.lexsort((rows["person"], rows["day"]))]
