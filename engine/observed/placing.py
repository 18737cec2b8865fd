"""Sharing infections out by where, and at what ages, the cases were seen."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.observed.counts import Observed
from engine.observed.delays import Floats
from engine.population.parts import NONE, UNKNOWN_AGE
from engine.population.population import Population
from engine.scenario.ages import AgeValues, age_groups, age_range, age_table, band_name
from engine.scenario.disease import Disease

_MOST_OF_A_PLACE = 0.4  # of its people who are not immune; more are placed region-wide
_MOST_OF_AN_AGE = 0.95


def immune_by_age(disease: Disease, population: Population) -> Floats:
    """People, by year of age."""
    people = population.people_by_age
    if disease.immune_count is None:
        return age_table(disease.immune) * people
    immune = np.zeros(len(people))
    for ages, count in age_groups(disease.immune_count):
        immune[ages] = count * people[ages] / max(people[ages].sum(), 1)
    return immune


def tells_ages(observed: Observed) -> bool:
    """A few deaths or admissions among the young would stand for far too many infections."""
    return observed.counted in ("cases", "ill")


def infected_ages(
    observed: Observed, cells: NDArray[Any], at_risk: Floats, share: Floats
) -> Floats:
    """Each year of age's share of the infections. Those not seen follow the people at risk."""
    tells_of_all = tells_ages(observed) and not at_risk[UNKNOWN_AGE]
    infected = np.zeros(len(at_risk))
    for number, band in enumerate(observed.age_bands if tells_of_all else ()):
        ages = age_range(band)
        if countable := at_risk[ages] @ share[ages]:
            seen = np.nansum(cells["count"][cells["age"] == number])
            infected[ages] += seen * at_risk[ages] / countable
    infected = infected if infected.any() else at_risk
    return infected / infected.sum()


def with_immunity(
    disease: Disease, population: Population, more: Floats, bands: tuple[str, ...]
) -> AgeValues:
    """The share immune once `more` people of each age are, in the disease's bands and these."""
    people, before = population.people_by_age, immune_by_age(disease, population)
    room = _MOST_OF_AN_AGE * (people - before)
    added = np.minimum(more, room)
    if spare := (room - added).sum():
        added += (room - added) * min(1, (more - added).sum() / spare)
    given = disease.immune if disease.immune_count is None else disease.immune_count
    named = [age_range(band) for band in (*bands, *(given if isinstance(given, dict) else ()))]
    edges = sorted({0, UNKNOWN_AGE, *(edge for ages in named for edge in (ages.start, ages.stop))})

    def share(ages: range) -> float:
        return float(f"{(before + added)[ages].sum() / max(people[ages].sum(), 1):.5g}")

    if people[UNKNOWN_AGE] or len(edges) == 2:
        return share(range(len(people)))
    return {band_name(ages): share(ages) for ages in map(range, edges, edges[1:])}


def index_cases(
    cells: NDArray[Any], population: Population, counts: dict[str, int], not_immune: float
) -> list[dict[str, Any]]:
    """`counts` by state, in proportion to these cells: by school, or else by area, or anywhere."""
    seen: dict[tuple[str, int], float] = {}
    for _, area, school, _, count in cells[cells["count"] > 0].tolist():
        where = ("place", school) if school != NONE else ("area", area)
        seen[where] = seen.get(where, 0) + count
    total = sum(seen.values())
    seen.pop(("area", NONE), None)
    sizes = {"place": np.diff(population.places.member_start), "area": population.people_by_area}
    ids = {"place": population.places.id, "area": population.areas.id}
    places = sorted(seen, key=lambda where: -seen[where])
    most = [_MOST_OF_A_PLACE * not_immune * sizes[kind][number] for kind, number in places]
    shares = np.minimum(
        [seen[where] / total for where in places], np.divide(most, max(sum(counts.values()), 1))
    )
    keys = [{kind: str(ids[kind][number])} for kind, number in places]
    return [
        {"count": int(count), "state": state, **key}
        for state, wanted in counts.items()
        for key, count in zip([*keys, {}], _whole(wanted, [*shares, 1 - shares.sum()]), strict=True)
        if count
    ]


def _whole(total: int, shares: list[float]) -> NDArray[np.int64]:
    """Whole numbers that add up to the total, by largest remainder."""
    exact = total * np.maximum(shares, 0)
    whole = exact.astype(np.int64)
    whole[np.argsort(whole - exact, kind="stable")[: total - whole.sum()]] += 1
    return whole
