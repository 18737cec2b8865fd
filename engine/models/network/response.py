"""Which measures are in force, day by day, in one replicate."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from engine.population.population import Population
from engine.scenario import lookup
from engine.scenario.measures.base import Levers
from engine.scenario.scenario import Scenario


def levers_at_rest(layers: int) -> Levers:
    return Levers(layer_hours=np.ones(layers))


class Response:
    def __init__(self, scenario: Scenario, population: Population) -> None:
        self._measures = scenario.measures
        self._layers = [
            _covered(population, measure.layers, f"measures[{position}].layers")
            for position, measure in enumerate(scenario.measures, 1)
        ]
        self.levers = levers_at_rest(len(population.layers))
        self.reset()

    def reset(self) -> None:
        self.start_days = [0] * len(self._measures)  # 0 until triggered

    def begin_day(self, new_infections: Sequence[int]) -> None:
        """Set the levers for the day after those given."""
        day = len(new_infections)
        self.levers.layer_hours[:] = 1
        for number, measure in enumerate(self._measures):
            if not self.start_days[number] and measure.start.is_met(new_infections):
                self.start_days[number] = day
            started = self.start_days[number]
            if started and (measure.days is None or day < started + measure.days):
                measure.pull(self.levers, self._layers[number])


def _covered(population: Population, names: Sequence[str] | None, key: str) -> NDArray[np.bool_]:
    covered = np.full(len(population.layers), names is None)
    covered[[lookup.layer_number(population, name, key) for name in names or ()]] = True
    return covered
