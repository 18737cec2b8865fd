"""The results of a scenario."""

import platform
from dataclasses import dataclass, field
from importlib.metadata import version
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError, suggestion
from engine.population.population import Population
from engine.results.tallies import Tallies
from engine.scenario.scenario import Scenario
from engine.version import __version__

SUMMARY_VERSION = 1
CAVEAT = "This is a scenario, not a forecast."
QUANTILES = {
    "low": 0.025,
    "lower_quartile": 0.25,
    "median": 0.5,
    "upper_quartile": 0.75,
    "high": 0.975,
}


def spread(values: NDArray[Any]) -> dict[str, Any]:
    """The mean and quantiles over the first axis. `low` to `high` holds 95% of replicates."""
    quantiles = np.quantile(values, list(QUANTILES.values()), axis=0)
    figures = {"mean": values.mean(axis=0), **dict(zip(QUANTILES, quantiles, strict=True))}
    return {name: np.round(figure, 4).tolist() for name, figure in figures.items()}


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    scenario: Scenario
    population: Population
    tallies: Tallies
    solved_rate: float | None = None
    seconds: dict[str, float] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Results of {self.scenario.name!r}, {len(self.tallies.replicates):,} replicates>"

    def daily(self, series: str) -> NDArray[np.int64]:
        """A column of daily.csv, as (replicates, days + 1)."""
        return self.by_age(series).sum(axis=2, dtype=np.int64)

    def by_age(self, series: str) -> NDArray[np.int32]:
        """A column of daily.csv, as (replicates, days + 1, age bands)."""
        return _series(self.tallies.by_age, series)

    def by_area(self, series: str) -> NDArray[np.float64]:
        """A column of areas.csv, as (areas, days + 1) means over replicates."""
        return _series(self.tallies.by_area, series) / len(self.tallies.replicates)

    def outcomes(self) -> dict[str, NDArray[np.int64]]:
        """The columns of replicates.csv, each with a value for every replicate."""
        infectious = self.daily("infectious")
        return {
            "infections": self.daily("new_infections").sum(axis=1),
            "deaths": self.daily("dead")[:, -1],
            "peak_infectious": infectious.max(axis=1),
            "peak_day": infectious.argmax(axis=1),
            "doses": np.zeros(len(infectious), np.int64),  # no measure gives any
        }

    def summary(self) -> dict[str, Any]:
        """The content of summary.json: headline figures and how they were made."""
        outcomes = self.outcomes()
        still_going = (self.daily("exposed") + self.daily("infectious"))[:, -1] > 0
        return {
            "version": SUMMARY_VERSION,
            "name": self.scenario.name,
            "caveat": CAVEAT,
            "people": len(self.population),
            "days": self.scenario.days,
            "replicates": len(self.tallies.replicates),
            "outcomes": {
                **{name: spread(values) for name, values in outcomes.items()},
                "attack_rate": spread(outcomes["infections"] / len(self.population)),
            },
            "share_still_going": float(still_going.mean()),
            "provenance": {
                "scenario": self.scenario.to_dict(),
                "solved_rate_per_hour": self.solved_rate,
                "population_hash": self.population.hash,
                "population_notes": list(self.population.notes),
                "versions": {
                    "simid": __version__,
                    "python": platform.python_version(),
                    **{package: version(package) for package in ("numpy", "numba")},
                },
            },
            "seconds": self.seconds,
        }


def _series(available: dict[str, NDArray[Any]], name: str) -> NDArray[Any]:
    if name not in available:
        raise InputError(f"There is no series '{name}'. {suggestion(name, available)}")
    return available[name]
