"""The outbreaks that can be played: a scenario's replicates that take off with no response."""

from typing import Any

from engine.analysis.study import REPORT_VERSION, Counts, Done, Study, Trial
from engine.errors import InputError
from engine.population.population import Population
from engine.results import outcomes
from engine.scenario.scenario import Scenario

_RANKS = {"mild": 0.1, "typical": 0.5, "severe": 0.9}  # among those that take off, by infections
_SHOWN = ("infections", "reported", "admissions", "deaths", "peak_day", "peak_ward")


class Outbreaks(Study):
    kind, points = "outbreaks", 1

    def __init__(self, scenario: Scenario, population: Population) -> None:
        super().__init__(scenario, population)
        self.size = scenario.replicates

    def next_trials(self, done: Done) -> list[Trial]:
        return [] if done else self._trials([0], range(1, self.size + 1))

    def run(self, trial: Trial) -> Counts:
        tallies = self._simulator(0).run(trial.replicates)
        figures = outcomes.per_replicate(tallies, self.scenario)
        figures["new_reported"] = outcomes.daily(tallies, "new_reported")
        return {name: figures[name].tolist() for name in (*_SHOWN, "died_out", "new_reported")}

    def report(self, done: Done) -> dict[str, Any]:
        """Each severity's replicate and figures, all that take off, and the solved rate."""
        rows: list[dict[str, Any]] = [
            {"replicate": number} | {name: values[row] for name, values in counts.items()}
            for trial, counts in done
            for row, number in enumerate(trial.replicates)
        ]
        rows = [row for row in rows if not row.pop("died_out")]
        if not rows:
            raise InputError(
                f"The outbreak dies out early in all {self.size} replicates, so there is nothing "
                "to play. Add index cases or replicates, or raise transmission."
            )
        by_size = sorted(rows, key=lambda row: row["infections"])
        return {
            "version": REPORT_VERSION,
            "replicates": self.size,
            "take_off": [row["replicate"] for row in rows],
            "choices": {name: by_size[int(rank * len(rows))] for name, rank in _RANKS.items()},
            "solution": self._solution(self.scenario),
        }

    def _values_at(self, point: int) -> dict[str, Any]:
        return self.scenario.to_dict()
