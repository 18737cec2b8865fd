"""What pairing saves, and how near a search comes to the best plan. Neither is timed."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measuring import Row
from engine import Population, Scenario, build_population, simulate
from engine.analysis.search import Search
from engine.analysis.study import Study, Trial
from engine.parallel import in_processes

_EXAMPLES = Path(__file__).parents[1] / "examples"
_INFLUENZA = {
    "days": 150,
    "disease": {"preset": "h1n1-2009", "transmission": {"r0": 1.8}},
    "index_cases": [{"count": 10}],
}
_SEARCHES = 20


def measure(scratch: Path) -> Iterator[Row]:
    town = build_population(_EXAMPLES / "areas.geojson", schools=_EXAMPLES / "schools.csv")
    yield from _pairing(town)
    yield from _searching(town)


def _pairing(town: Population) -> Iterator[Row]:
    """An interval's width goes with the root of variance over replicates."""
    scenario = Scenario.from_dict(_INFLUENZA | {"replicates": 1000})
    baseline = simulate(scenario, town, workers=2).outcomes()
    peak = int(np.median(baseline["peak_day"]))
    for when, day in (("early", peak // 3), ("at the peak", peak), ("late", peak * 3 // 2)):
        closed = [{"kind": "close", "layers": "school", "start": {"day": day}, "days": 14}]
        plan = simulate(scenario.replace(measures=closed), town, workers=2).outcomes()["infections"]
        gain = (plan.var() + baseline["infections"].var()) / (plan - baseline["infections"]).var()
        yield Row(
            f"Replicates unpaired over paired, for one interval: schools shut {when} (day {day})",
            f"{gain:.1f} times",
        )


def _searching(town: Population) -> Iterator[Row]:
    measures = [
        {"kind": "reduce", "by": 0.4, "cost_per_day": 10_000},
        {"kind": "vaccinate", "efficacy": 0.6, "per_day": 60, "stock": 1500, "delay_days": 10},
    ]
    search = Search.checked(
        {
            "budget": 330_000,
            "vary": {
                "measures[1].start.day": "5 to 55 by 10",
                "measures[1].days": "14 to 35 by 7",
                "measures[2].priority": "nobody; 5-17; 65+",
            },
        }
    )
    scenario = Scenario.from_dict(_INFLUENZA | {"measures": measures, "replicates": 60})
    truth = _every_affordable_plan(search.on(scenario.replace(seed=0), town), 330_000)
    reports = [search.on(scenario.replace(seed=n + 1), town).run_all(2) for n in range(_SEARCHES)]
    misses = np.array([truth[report["best"]] / min(truth.values()) - 1 for report in reports])
    share = max(report["spent"] / report["exhaustive"] for report in reports)
    yield Row(
        f"A search of {len(reports[0]['plans'])} plans on {_SEARCHES} seeds, beside trying all",
        f"{(misses <= 0.02).sum()} within 2% of the best; {misses.mean():.1%} off on average and "
        f"{misses.max():.1%} at worst; {share:.1%} of the replicates",
        "2%; 25%",
        misses.mean() <= 0.02 and share <= 0.25,
    )


def _every_affordable_plan(study: Study, budget: float) -> dict[int, float]:
    """Mean infections, in 400 replicates on luck that no search meets."""
    trials = [Trial(point, list(range(1, 401))) for point in range(1, study.points)]
    with in_processes(study.run, 2) as run_each:
        return {
            trial.point: float(np.mean(counts["infections"]))
            for trial, counts in zip(trials, run_each(trials), strict=True)
            if np.mean(counts["response_cost"]) <= budget
        }
