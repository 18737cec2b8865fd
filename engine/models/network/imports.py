"""Cases that come from outside the region while the outbreak runs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.draws import Draw, Key, derive
from engine.errors import InputError
from engine.models.network.periods import POISSON, draw_unscaled
from engine.population.population import Population
from engine.scenario import lookup
from engine.scenario.scenario import Scenario
from engine.schema.section import under


class Arrivals(NamedTuple):
    candidates: NDArray[np.int32]
    cases: int
    key: Key


class Imports:
    def __init__(self, scenario: Scenario, population: Population) -> None:
        self.streams = []
        for position, given in enumerate(scenario.imported_cases, 1):
            with under(f"imported_cases[{position}]"):
                candidates = lookup.people_among(population, given)
                if len(candidates) < (given.count or 1):
                    raise InputError(f"There are only {len(candidates):,} people to choose from.")
            first = given.start.day_number(scenario.start_date)
            stop = first + given.days if given.days else scenario.days + 1
            days = range(first, first + 1 if given.per_day is None else stop)
            self.streams.append((given, candidates, days))
        self.last_day = max((days.stop - 1 for *_, days in self.streams), default=0)

    def on(self, day: int, key: Key) -> list[Arrivals]:
        arrivals = []
        for position, (given, candidates, days) in enumerate(self.streams):
            if day in days:
                own = derive(key, Draw.IMPORT, position, day)
                count = given.count or draw_unscaled(POISSON, given.per_day or 0.0, derive(own, 0))
                if count:
                    arrivals.append(Arrivals(candidates, int(count), derive(own, 1)))
        return arrivals
