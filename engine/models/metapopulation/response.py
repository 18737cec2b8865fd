"""Measures on whole sites."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from engine.models.metapopulation.kernel import Floats
from engine.models.metapopulation.routes import Cordon
from engine.models.network.response import Switch
from engine.population.population import Population
from engine.scenario import lookup
from engine.scenario.compartments.declaration import Declaration
from engine.scenario.measures.shared.measure import Measure
from engine.scenario.measures.shared.trigger import History
from engine.scenario.measures.vaccinate import Vaccinate
from engine.scenario.scenario import Scenario


@dataclass
class InForce:
    """By site, for one day."""

    contact_left: Floats
    leaving: Floats  # the share of its people's usual trips
    confined: Floats  # the share of trips that is stopped, by cordons too
    doses: Floats
    cordons: list[Cordon] = field(default_factory=list)


class Response:
    def __init__(self, scenario: Scenario, model: Declaration, population: Population) -> None:
        self._days, self._sites, self._model = scenario.days, len(population.areas.id), model
        self._measures = [
            (measure, Switch(measure, scenario.start_date), _effect(measure, population, position))
            for position, measure in enumerate(scenario.measures, 1)
        ]

    def reset(self) -> None:
        self._campaigns: dict[int, _Campaign] = {}
        for _, switch, _ in self._measures:
            switch.reset()

    def begin_day(self, history: History, day: int, state: Floats) -> InForce:
        """Vaccines change the state. Ask once for each day from 0, in order."""
        whole = np.ones(self._sites)
        today = InForce(whole, whole.copy(), whole.copy(), doses=0 * whole)
        for number, (measure, switch, effect) in enumerate(self._measures):
            is_on = switch.is_on(history, day) if day else measure.is_before_outbreak
            sites, left = effect
            if isinstance(measure, Vaccinate):
                if is_on and number not in self._campaigns:
                    self._campaigns[number] = _Campaign(measure, self._model, sites, state)
                if campaign := self._campaigns.get(number):
                    today.doses += campaign.go_on(day, is_on, state)
            elif is_on and measure.kind == "cordon":
                today.cordons.append(effect)
                today.confined[sites] *= left
            elif is_on:
                (today.leaving if measure.layers else today.contact_left)[sites] *= left
        today.confined = 1 - today.confined * today.leaving
        return today

    def spells(self) -> list[tuple[int, ...]]:
        return [
            (number, first, last)
            for number, (_, switch, _) in enumerate(self._measures)
            for first, last in switch.spells
            if first <= self._days
        ]


def _effect(measure: Measure, population: Population, position: int) -> Cordon:
    """The sites that it is for, and the share of their contact or travel that it leaves."""
    sites = np.ones(len(population.areas.id), np.bool_)
    if measure.areas:
        sites = lookup.areas_named(population, measure.areas, f"measures[{position}].areas")
    return sites, 1 - getattr(measure, "by", 0) * getattr(measure, "adherence", 1)


class _Campaign:
    """It reaches the same share of each of its sites."""

    def __init__(
        self, measure: Vaccinate, model: Declaration, sites: NDArray[np.bool_], state: Floats
    ) -> None:
        self._measure, self._sites, names = measure, sites, list(model.states)
        self._moves = [list(map(names.index, pair)) for pair in sorted(model.vaccinated.items())]
        offered = (
            list(model.vaccinated)
            if measure.susceptible_only
            else set(names) - {*model.having("dead")}
        )
        self._people = state[np.isin(names, list(offered))].sum(axis=0) * sites
        everybody = max(self._people.sum(), 1e-9)
        wanted = 1.0 if measure.share is None else measure.share
        self._to_do = wanted if measure.count is None else min(measure.count / everybody, 1)
        self._pace = 1.0 if measure.per_day is None else measure.per_day / everybody
        self._due: dict[int, float] = {}
        self._protected = 0.0

    def go_on(self, day: int, is_on: bool, state: Floats) -> Floats:
        """Returns the day's doses."""
        given = min(self._pace, self._to_do) * is_on
        self._to_do -= given
        self._due[day + self._measure.delay_days * (day > 0)] = given
        efficacy = self._measure.efficacy
        assert not isinstance(efficacy, dict)
        if newly := self._due.pop(day, 0) * efficacy:
            # Those who are still susceptible include the ones whose dose did not take.
            share = min(newly / max(1 - self._protected, newly), 1) * self._sites
            self._protected += newly
            for (source, target), moved in [(move, state[move[0]] * share) for move in self._moves]:
                state[source] -= moved
                state[target] += moved
        return given * self._people
