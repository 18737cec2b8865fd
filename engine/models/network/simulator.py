"""Replicates of one scenario on one population."""

from functools import cached_property

import numpy as np

from engine.draws import derive
from engine.models.network import kernel
from engine.models.network.counting import Counter, line_list
from engine.models.network.model import Model, make_model
from engine.models.network.outbreak import (
    OUT_OF_REACH,
    SUSCEPTIBLE,
    Outbreak,
    cases_so_far,
    new_outbreak,
)
from engine.models.network.r0 import solve_r0
from engine.models.network.response import Response
from engine.models.network.seeding import Seeding, Start
from engine.population.population import Population
from engine.results.tallies import Tallies, require_room
from engine.scenario import lookup
from engine.scenario.scenario import Scenario


class Simulator:
    """Making one checks the scenario against the population, and raises `InputError`."""

    def __init__(self, scenario: Scenario, population: Population) -> None:
        lookup.require_ages(scenario, population)
        require_room(scenario.replicates, scenario.days, population)
        self.scenario, self.population = scenario, population
        self.layers = lookup.layers_in(scenario, population)
        self._seeding = Seeding(scenario, population)
        self._response = Response(scenario, population)

    @cached_property
    def solved_rate(self) -> float | None:
        """The hourly rate that gives `r0`, if that is how transmission is given."""
        if self.scenario.disease.transmission.r0 is None:
            return None
        return solve_r0(self.population, self.scenario.disease, self.layers)

    def run(self, replicates: range, *, with_line_list: bool = False) -> Tallies:
        """Run these replicates, numbered from 1. Each is the same whatever is run beside it."""
        counter = Counter(self.population, self.scenario.days, replicates)
        start_days = np.zeros((len(replicates), len(self.scenario.measures)), np.int32)
        line_lists = []
        for row, replicate in enumerate(replicates):
            start = self._run_replicate(replicate)
            cases = cases_so_far(self._outbreak)
            counter.add(replicate, cases, start.immune)
            start_days[row] = self._response.start_days
            if with_line_list:
                line_lists.append(line_list(replicate, cases))
        return counter.tallies(start_days, line_lists)

    def warm_up(self) -> None:
        """Solve and compile now, so that each worker need not."""
        no_one = np.empty(0, np.int32)
        outbreak = new_outbreak(self._model)
        kernel.start(self._model, outbreak, no_one, np.empty(0, np.bool_))
        kernel.step(self._model, outbreak, self._response.levers, 1)
        Counter(self.population, 1, range(1)).add(0, cases_so_far(outbreak), no_one)

    def _run_replicate(self, replicate: int) -> Start:
        if self._outbreak.agenda.books["waiting"][0]:  # the last replicate was interrupted
            del self._outbreak
        model, outbreak, response = self._model, self._outbreak, self._response
        key = derive(self.scenario.seed, replicate)
        start = self._seeding.draw(key)
        outbreak.totals[0] = (key, 0)
        outbreak.status[:] = SUSCEPTIBLE
        outbreak.status[start.immune] = OUT_OF_REACH
        response.reset()

        kernel.start(model, outbreak, start.index_cases, start.exposed)
        new_infections = [len(start.index_cases)]
        waiting = outbreak.agenda.books["waiting"]
        for day in range(1, model.days + 1):
            if not waiting[0] and all(response.start_days):
                break
            response.begin_day(new_infections)
            new_infections.append(kernel.step(model, outbreak, response.levers, day))
        return start

    @cached_property
    def _model(self) -> Model:
        scenario = self.scenario
        weekday = scenario.start_date.weekday() if scenario.start_date else 0
        return make_model(
            self.population, scenario.disease, self.layers, scenario.days, weekday, self.solved_rate
        )

    @cached_property
    def _outbreak(self) -> Outbreak:
        return new_outbreak(self._model)
