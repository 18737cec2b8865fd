"""Finding the hourly rate at which a typical early case infects `r0` others.

It is measured, not derived: households and schools use up their own members, which no formula in
degrees allows for. The trials are small outbreaks, each from one random person and with nobody
immune, run by the kernel itself on draws that belong to no scenario's seed.
"""

import contextlib
import hashlib
import json
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from engine.compiled import cache_folder, hot
from engine.draws import Draw, Key, branch, derive, uniform
from engine.errors import InputError, Problem
from engine.models.network import kernel
from engine.models.network.model import Model, make_model
from engine.models.network.outbreak import (
    OUT_OF_REACH,
    SUSCEPTIBLE,
    Outbreak,
    new_outbreak,
)
from engine.models.network.response import levers_at_rest
from engine.population.parts import Layer
from engine.population.population import Population
from engine.scenario.disease import Disease
from engine.scenario.measures.base import Levers

MOST_GENERATIONS = 3
_PILOT_CASES, _FULL_CASES = 40_000, 700_000
_STEP = 1.5
_MOST_STEPS = 30
_TRIAL_DAYS = 20_000
_CLOSE_ENOUGH = 0.02
_PROPORTIONAL_BELOW = 0.1


def solve_r0(population: Population, disease: Disease, layers: Sequence[Layer]) -> float:
    """The rate per hour of contact. It is worked out once for each population and disease."""
    spread = disease.model_dump(mode="json", exclude={"immune", "immune_count", "fatality"})
    digest = hashlib.sha256(json.dumps([population.hash, spread, layers]).encode()).hexdigest()
    remembered = cache_folder() / f"rate-{digest[:32]}.json"
    try:
        return float(json.loads(remembered.read_text())["rate"])
    except (OSError, ValueError):
        rate = _Solver(population, disease, layers).solve(disease.transmission.r0 or 0)
    with contextlib.suppress(OSError):
        remembered.write_text(json.dumps({"rate": rate}))
    return rate


class _Solver:
    def __init__(self, population: Population, disease: Disease, layers: Sequence[Layer]) -> None:
        self._people = len(population)
        self._model = make_model(population, disease, layers, _TRIAL_DAYS, 0, solved_rate=1.0)
        self._outbreak = new_outbreak(self._model)
        self._levers = levers_at_rest(len(layers))
        self._generation = np.empty(len(population), np.int8)
        # The hours of contact in an average case's infectious period, to say where to start.
        contacts = population.contacts
        weights = contacts.weight if len(contacts.weight) else None
        slots = np.bincount(contacts.layer, weights, len(layers))
        pools, circle = population.pools, population.pools.seat_circle
        slots = slots + np.bincount(
            pools.layer[circle], pools.contacts_per_day[circle], len(layers)
        )
        daily_hours = slots @ self._model.hours_until[:, 7] / 7 / len(population)
        by_age = self._model.beta1 * self._model.beta2 * self._model.infectious.mean
        self._exposure = float(daily_hours * np.average(by_age, weights=population.people_by_age))

    def solve(self, r0: float) -> float:
        if r0 < _PROPORTIONAL_BELOW:  # trials would see too few cases
            return r0 and r0 / _PROPORTIONAL_BELOW * self.solve(_PROPORTIONAL_BELOW)
        generations = self._generations(r0)
        rates, reached = self._climb(r0, generations)
        if reached[-1] < r0:
            raise self._out_of_reach(r0)
        low, high = rates[-2:]
        slope = (reached[-1] - reached[-2]) / math.log(high / low)
        rate = high * math.exp((r0 - reached[-1]) / slope)
        # Two of Newton's steps on large samples. Halving the second averages their errors.
        for sample, damping in ((1, 1.0), (2, 0.5)):
            achieved = self._measure(rate, generations, _FULL_CASES, sample)
            rate *= _STEP ** float(
                np.clip(damping * (r0 - achieved) / slope / math.log(_STEP), -1, 1)
            )
        if achieved < r0 * (1 - _CLOSE_ENOUGH) and r0 > self._largest(generations):
            raise self._out_of_reach(r0)
        return rate

    def _generations(self, r0: float) -> float:
        """As many as leave a trial small, both outright and beside the population.

        A fraction blends two counts, so that the rate does not jump as `r0` rises.
        """
        room = min(5000, self._people / 50)
        fitting = math.log(room) / math.log(max(r0, 1.01)) - 2
        return float(np.clip(fitting, 1, MOST_GENERATIONS))

    def _climb(self, r0: float, generations: float) -> tuple[list[float], list[float]]:
        """Rates in rising steps and what each reaches, from below `r0` to the first above it."""
        rates = [min(r0, 1) / (self._exposure or 1)]
        while (reached := [self._measure(rates[0], generations, _PILOT_CASES)])[0] >= r0:
            rates[0] /= _STEP
        while reached[-1] < r0 and len(rates) < _MOST_STEPS:
            rates.append(rates[-1] * _STEP)
            reached.append(self._measure(rates[-1], generations, _PILOT_CASES))
        return rates, reached

    def _largest(self, generations: float) -> float:
        rates, reached = self._climb(math.inf, generations)
        return self._measure(rates[int(np.argmax(reached))], generations, _FULL_CASES, 1)

    def _out_of_reach(self, r0: float) -> InputError:
        largest = r0
        for _ in range(3):  # a lower target counts more generations, which may lower it again
            largest = min(largest, self._largest(self._generations(largest)))
        shown = math.floor(10 * min(largest, r0) * (1 - _CLOSE_ENOUGH / 2)) / 10
        return InputError(
            Problem(
                "disease.transmission.r0",
                f"An R0 of {r0:g} cannot be reached: people in this population have too few "
                f"contacts. The largest is about {shown:g}. Enter that or less.",
            )
        )

    def _measure(self, rate: float, generations: float, cases: int, sample: int = 0) -> float:
        model = self._model._replace(beta1=self._model.beta1 * rate)
        key = derive(0, Draw.TRIAL_OUTBREAK, sample)
        sizes = np.zeros(math.ceil(generations) + 3, np.int64)
        _count_generations(model, self._outbreak, self._levers, self._generation, sizes, cases, key)
        offspring = sizes[2:-1].cumsum() / np.maximum(sizes[1:-2].cumsum(), 1)
        return float(np.interp(generations, np.arange(len(offspring)) + 1, offspring))


@hot
def _count_generations(
    model: Model,
    outbreak: Outbreak,
    levers: Levers,
    generation: NDArray[np.int8],
    sizes: NDArray[np.int64],
    cases_left: int,
    key: Key,
) -> None:
    """Add up each generation's cases, over trials until the cases run out.

    The last generation is only there because its parents compete with theirs for contacts.
    """
    trial = 0
    while cases_left > 0:
        _run_trial(model, outbreak, levers, generation, len(sizes) - 2, branch(key, trial))
        for case in range(outbreak.totals[0].cases):
            sizes[generation[case]] += 1
            outbreak.status[outbreak.cases[case].person] = SUSCEPTIBLE
        cases_left -= outbreak.totals[0].cases
        trial += 1


@hot
def _run_trial(
    model: Model,
    outbreak: Outbreak,
    levers: Levers,
    generation: NDArray[np.int8],
    last_to_transmit: int,
    key: Key,
) -> None:
    totals = outbreak.totals[0]
    totals.key, totals.cases = key, 0
    choice = branch(key, Draw.INDEX_CASE.value)
    person = int(uniform(branch(choice, 0)) * len(model.age))
    day = 1 + int(uniform(branch(choice, 1)) * 7)
    kernel.add_index_case(outbreak, person, day)
    first = 0
    while True:
        for number in range(first, totals.cases):
            case = outbreak.cases[number]
            generation[number] = generation[case.infector] + 1 if number else 0
            outbreak.status[case.person] = OUT_OF_REACH
            if generation[number] <= last_to_transmit:
                kernel.begin_case(model, outbreak, number, day - 0.5, True)
        if outbreak.agenda.books[0].waiting == 0:
            return
        first, day = totals.cases, day + 1
        kernel.deliver_transmissions(model, outbreak, levers, day)
