"""The full disease model with five measures, beside a plain run that infects as many."""

from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path
from typing import Any

from benchmarks.measuring import Row, side_by_side
from benchmarks.replicate import plain_population, plain_scenario
from engine import Population, Scenario
from engine.models.network.simulator import Simulator
from engine.models.network.solving import solve
from engine.population.build.demo_region import build_demo_population

FULL: dict[str, Any] = {
    "days": 240,
    "disease": {
        "preset": "covid-19",
        "waning": {
            "after": {"distribution": "gamma", "days": 365, "sd": 60},
            "susceptibility": 0.5,
        },
        "drift": {"factor": 1.005},
        "season": {"amplitude": 0.1, "peak": {"day": 60}},
    },
    "imported_cases": [{"per_day": 1}],
    "measures": [
        {"kind": "close", "layers": "school", "start": {"total_reported": 20_000}, "days": 28},
        {"kind": "reduce", "by": 0.2, "start": {"beds_in_use": 500}},
        {"kind": "isolate", "adherence": 0.6},
        {"kind": "quarantine", "adherence": 0.5},
        {
            "kind": "vaccinate",
            "efficacy": 0.7,
            "per_day": 3000,
            "delay_days": 14,
            "start": {"day": 40},
            "priority": [{"ages": "65+"}],
        },
    ],
}


def measure(scratch: Path) -> Iterator[Row]:
    for layers, population in (
        ("fixed contacts only", plain_population(scratch)),
        ("the default layers", build_demo_population()),
    ):
        plain = plain_scenario(population).replace(population=None, layers={}, days=FULL["days"])
        disease = FULL["disease"] | {"transmission": {"r0": 3.5}}
        run_full = _replicates(plain.replace(**FULL | {"disease": disease}), population)
        share = run_full()
        disease = {"transmission": {"attack_rate": share}, "infectious": {"days": 5}}
        run_plain = _replicates(plain.replace(disease=disease), population)
        full_seconds, plain_seconds = side_by_side(run_full, run_plain)
        yield Row(
            f"The full model and five measures, {layers}: {share:.0%} against {run_plain():.0%}",
            f"{full_seconds:.2f} s, {full_seconds / plain_seconds:.1f} plain replicates",
            "at most 2",
            full_seconds <= 2 * plain_seconds,
        )


def _replicates(scenario: Scenario, population: Population) -> Callable[[], float]:
    """A function that runs the next replicate and returns its infections per person."""
    simulator, numbers = Simulator(scenario, population), count(1)
    simulator.use(solve(scenario, population))

    def run() -> float:
        number = next(numbers)
        tallies = simulator.run(range(number, number + 1))
        return float(tallies.by_age["new_infections"].sum() / len(population))

    return run
