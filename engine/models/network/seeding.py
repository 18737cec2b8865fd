"""Who is immune, and who is infected, on day 0."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.draws import Draw, Key, derive, pick
from engine.errors import InputError, Problem
from engine.population.population import Population
from engine.scenario import lookup
from engine.scenario.ages import age_groups
from engine.scenario.introductions import IndexCases
from engine.scenario.scenario import Scenario
from engine.schema.section import under

People = NDArray[np.int32]


@dataclass(frozen=True)
class _Quota:
    """A number of people to be drawn from among some candidates."""

    position: int  # in the scenario's list
    candidates: People
    count: int


@dataclass(frozen=True)
class Start:
    immune: People
    index_cases: People
    infectious: int  # how many of them, who come first, are so at once


class Seeding:
    """Checks that the scenario's start is possible, and draws it for each replicate."""

    def __init__(self, scenario: Scenario, population: Population) -> None:
        self._population = population
        self.is_exposed = [group.state == "exposed" for group in scenario.index_cases]
        self.immunity = _immunity_quotas(scenario, population)
        groups = [
            _index_quota(n, group, population) for n, group in enumerate(scenario.index_cases)
        ]
        # Those with the fewest to spare first, so that others do not use up their candidates.
        self.groups = sorted(groups, key=lambda group: len(group.candidates) - group.count)
        self._band_of = np.full(len(population) if self.immunity else 0, -1, np.int8)
        for band, quota in enumerate(self.immunity):
            self._band_of[quota.candidates] = band
        self.draw(derive(scenario.seed, 1))  # so that an impossible start is refused now
        self._refuse_reliance_on_luck()

    def draw(self, key: Key) -> Start:
        taken = np.zeros(len(self._population), np.bool_)
        immune = self._draw_immune(key, taken)
        is_immune = np.zeros_like(taken)
        is_immune[immune] = True
        picks = [self._draw_index_cases(group, key, is_immune, taken) for group in self.groups]
        people = np.concatenate([np.empty(0, np.int32), *picks])
        if is_immune[people].any():
            immune = self._draw_immune(key, taken)
        exposed = np.array([self.is_exposed[group.position] for group in self.groups], np.bool_)
        exposed = exposed.repeat([group.count for group in self.groups])
        return Start(immune, people[np.argsort(exposed, kind="stable")], int((~exposed).sum()))

    def _refuse_reliance_on_luck(self) -> None:
        """Groups that overlap must leave each other enough people in every replicate."""
        claimed, drawn = np.zeros(len(self._population), np.bool_), 0
        for number, group in enumerate(self.groups):
            at_worst = len(group.candidates) - min(drawn, int(claimed[group.candidates].sum()))
            if group.count > at_worst:  # a closer bound, which takes longer
                taken = self._most_taken(group, self.groups[:number])
                at_worst = max(at_worst, len(group.candidates) - taken)
            if group.count > at_worst:
                message = (
                    "Other index cases are drawn from the same people, and may leave only "
                    f"{at_worst:,} for these. Ask for fewer."
                )
                raise InputError(Problem(f"index_cases[{group.position + 1}]", message))
            claimed[group.candidates] = True
            drawn += group.count

    def _most_taken(self, group: _Quota, earlier: list[_Quota]) -> int:
        is_candidate = np.zeros(len(self._population), np.bool_)
        is_candidate[group.candidates] = True
        return sum(min(each.count, int(is_candidate[each.candidates].sum())) for each in earlier)

    def _draw_immune(self, key: Key, index_cases: NDArray[np.bool_]) -> People:
        key, spare = derive(key, Draw.IMMUNITY), int(np.count_nonzero(index_cases))
        picks = [np.empty(0, np.int32)]
        for band in self.immunity:
            first = pick(band.candidates, band.count + spare, key)
            picks.append(first[~index_cases[first]][: band.count])
        return np.concatenate(picks)

    def _draw_index_cases(
        self, group: _Quota, key: Key, is_immune: NDArray[np.bool_], taken: NDArray[np.bool_]
    ) -> People:
        key = derive(key, Draw.INDEX_CASE, group.position)
        wanted, free = group.count, group.candidates[:0]
        while len(free) < group.count and wanted < 4 * len(group.candidates) + group.count:
            line = pick(group.candidates, wanted, key)
            free = line[~taken[line] & ~is_immune[line]][: group.count]
            wanted *= 4
        taken[free] = True
        if len(free) < group.count:
            free = np.concatenate([free, self._instead_of_immunity(group, key, len(free), taken)])
        return free

    def _instead_of_immunity(
        self, group: _Quota, key: Key, found: int, taken: NDArray[np.bool_]
    ) -> People:
        """Candidates who drew immunity, where it can pass to somebody else of their age."""
        spare = [
            len(band.candidates) - band.count - int(taken[band.candidates].sum())
            for band in self.immunity
        ]
        extra: list[int] = []
        line = pick(group.candidates, len(group.candidates), key)
        for person in line[~taken[line]].tolist():
            if found + len(extra) < group.count and spare[self._band_of[person]] > 0:
                spare[self._band_of[person]] -= 1
                extra.append(person)
        if found + len(extra) < group.count:
            raise InputError(
                Problem(
                    f"index_cases[{group.position + 1}]",
                    f"{group.count:,} index cases are asked for, but only {found + len(extra):,} "
                    f"of the {len(group.candidates):,} people to choose from are neither immune "
                    "nor index cases already. Ask for fewer.",
                )
            )
        taken[extra] = True
        return np.array(extra, np.int32)


def _immunity_quotas(scenario: Scenario, population: Population) -> list[_Quota]:
    disease, age = scenario.disease, population.people.age
    counted = disease.immune_count is not None
    quotas = []
    values = disease.immune if disease.immune_count is None else disease.immune_count
    for position, (ages, value) in enumerate(age_groups(values)):
        if value == 0:
            continue
        people = np.flatnonzero((ages.start <= age) & (age < ages.stop)).astype(np.int32)
        count = int(value if counted else value * len(people) + 0.5)
        if count > len(people):
            among = f"aged {list(values)[position]}" if isinstance(values, dict) else "in all"
            message = f"{count:,} are to be immune, but there are {len(people):,} people {among}."
            raise InputError(Problem("disease.immune_count", f"{message} Enter fewer."))
        quotas.append(_Quota(position, people, count))
    return quotas


def _index_quota(position: int, group: IndexCases, population: Population) -> _Quota:
    key = f"index_cases[{position + 1}]"
    if group.people:
        people = lookup.person_numbers(population, group.people, f"{key}.people")
        if len(np.unique(people)) < len(people):
            raise InputError(Problem(f"{key}.people", "Somebody is listed twice. List each once."))
        return _Quota(position, people, len(people))
    with under(key):
        return _Quota(position, lookup.people_among(population, group), group.count or 0)
