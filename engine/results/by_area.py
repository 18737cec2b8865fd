"""Figures by area, or by group of areas, from sums over replicates."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.results.outcomes import ratio
from engine.results.results import Results
from engine.results.tallies import AREA_SERIES, pick_series, widened

PER = 100_000
LEVELS = ("areas", "groups")
_FLOWS = {"infections": "new_infections", "ill": "new_ill", "admissions": "admissions"}


class Units(NamedTuple):
    """A population's areas, or their groups."""

    results: Results
    labels: list[dict[str, str]]
    of_area: NDArray[np.intp]  # the unit that each area is in

    @classmethod
    def of(cls, results: Results, level: str) -> "Units":
        areas = results.population.areas
        if level == "groups":
            names, of_area = np.unique(areas.group, return_inverse=True)
            return cls(results, [{"name": name} for name in names.tolist()], of_area)
        rows = zip(areas.id.tolist(), areas.name.tolist(), areas.group.tolist(), strict=True)
        labels = [{"id": code, "name": name, "group": group} for code, name, group in rows]
        return cls(results, labels, np.arange(len(labels)))

    @property
    def people(self) -> NDArray[np.int64]:
        return self._added(self.results.population.people_by_area)

    def sums(self, series: str) -> NDArray[np.int64]:
        """Over replicates, as (units, days + 1)."""
        return self._added(pick_series(self.results.tallies.by_area, series, AREA_SERIES))

    def arrival(self) -> NDArray[np.float64]:
        """The first day by which each has had one infection on average, or infinity."""
        reached = self.sums("new_infections").cumsum(axis=1) >= len(self.results.tallies.replicates)
        return np.where(reached.any(axis=1), reached.argmax(axis=1), np.inf)

    def _added(self, by_area: NDArray[Any]) -> NDArray[np.int64]:
        totals = np.zeros((len(self.labels), *by_area.shape[1:]), widened(by_area))
        np.add.at(totals, self.of_area, by_area)
        return totals


def totals(results: Results, level: str = "areas") -> list[dict[str, Any]]:
    """Each unit's means over the whole run. What has no value is None."""
    units = Units.of(results, level)
    if not units.labels:
        return []
    sums = {name: units.sums(series).sum(axis=1) for name, series in _FLOWS.items()}
    sums["deaths"] = units.sums("dead")[:, -1]
    columns: dict[str, list[Any]] = {"people": units.people.tolist()}
    for name, total in sums.items():
        mean = total / len(results.tallies.replicates)
        columns[name] = _plain(mean)
        columns[f"{name}_per_100k"] = _plain(ratio(PER * mean, units.people))
    columns["arrival_day"] = [day if day is None else int(day) for day in _plain(units.arrival())]
    return [
        label | {name: values[row] for name, values in columns.items()}
        for row, label in enumerate(units.labels)
    ]


def _plain(values: NDArray[np.float64]) -> list[float | None]:
    return [each if np.isfinite(each) else None for each in values.round(4).tolist()]
