"""The outbreak up to a day, with what surveillance shows kept apart from the truth."""

from typing import Any

import numpy as np

from engine.models.network.model import Solution
from engine.models.network.simulator import Simulator
from engine.population.population import Population
from engine.results import outcomes
from engine.results.results import Results
from engine.results.tallies import AGE_BANDS
from engine.scenario.measures.shared.trigger import History, Trigger
from engine.scenario.scenario import Scenario

SEEN = (
    *("new_reported", "admissions", "ward", "intensive_care", "dead"),
    *("absent_from_school", "absent_from_work", "doses", "courses"),
)
HIDDEN = ("new_infections", "infectious", "new_ill", "susceptible")
SEEN_BY_AREA, HIDDEN_BY_AREA = ("new_reported",), ("new_infections", "infectious")
_BY_AGE = "new_reported_aged_"

Series = dict[str, list[Any]]  # each has a value for every day from 0, or such a row for each area


def situation(
    scenario: Scenario, population: Population, replicate: int, solution: Solution | None, day: int
) -> dict[str, Series]:
    """`seen` and `truth` for the region, and `seen_by_area` and `truth_by_area`."""
    so_far = scenario.replace(days=max(day, 1), replicates=1)
    simulator = Simulator(so_far, population)
    simulator.use(solution)
    results = Results(so_far, population, tallies := simulator.run([replicate]))
    seen: dict[str, Any] = {name: results.daily(name)[0] for name in (*SEEN, *results.stocks)}
    seen["spent"] = outcomes.daily_response_cost(tallies, so_far)[0].cumsum().round(2)
    for band, counts in zip(tallies.age_bands, results.by_age("new_reported")[0].T, strict=True):
        seen[f"{_BY_AGE}{band}"] = counts
    parts: dict[str, dict[str, Any]] = {
        "seen": seen,
        "truth": {name: results.daily(name)[0] for name in HIDDEN},
        "seen_by_area": {name: results.by_area(name).astype(int) for name in SEEN_BY_AREA},
        "truth_by_area": {name: results.by_area(name).astype(int) for name in HIDDEN_BY_AREA},
    }
    return {
        part: {name: values[..., : day + 1].tolist() for name, values in series.items()}
        for part, series in parts.items()
    }


def until(series: Series, day: int) -> Series:
    return {
        name: [row[: day + 1] for row in values] if _is_by_area(values) else values[: day + 1]
        for name, values in series.items()
    }


def continued(shown: Series, longer: Series) -> Series:
    """The days already shown, and then the new ones.

    They are the same in both, unless SIMID has been upgraded in between.
    """

    def joined(old: list[Any], new: list[Any]) -> list[Any]:
        if _is_by_area(old):
            return [joined(*rows) for rows in zip(old, new, strict=True)]
        return old + new[len(old) :]

    return {name: joined(shown.get(name, []), values) for name, values in longer.items()}


def reported_by_age(seen: Series) -> Series:
    """By band, youngest first. A database may have put the keys in any order."""
    bands = {name.removeprefix(_BY_AGE): v for name, v in seen.items() if name.startswith(_BY_AGE)}
    return {band: bands[band] for band in (*AGE_BANDS, "unknown") if band in bands}


def has_reached(threshold: Trigger, seen: Series, truth: Series) -> bool:
    """On any day so far, once its delay has passed."""
    beds, intensive = np.add(seen["ward"], seen["intensive_care"]), seen["intensive_care"]
    changes = np.diff(beds, prepend=0), np.diff(intensive, prepend=0)
    history = History(np.array(truth["new_infections"]), np.array(seen["new_reported"]), *changes)
    days = range(1, len(beds) + 1 - threshold.delay_days)
    return any(threshold.is_reached(history, day) for day in days)


def _is_by_area(values: list[Any]) -> bool:
    return bool(values) and isinstance(values[0], list)
