"""One replicate on 1.16 million people, beside a search and beside epiworldpy."""

import json
from collections.abc import Iterator
from itertools import count
from pathlib import Path

import epiworldpy.epimodels

from benchmarks.measuring import Row, search, side_by_side, simid
from engine import Population, Scenario
from engine.models.network.simulator import Simulator
from engine.population.build.demo_region import build_demo_population
from engine.population.contacts import edges_from

CHANCE, INFECTIOUS_DAYS, INDEX_CASES, DAYS = 0.035, 5, 100, 180


def measure(scratch: Path) -> Iterator[Row]:
    population = plain_population(scratch)
    scenario = plain_scenario(population)
    simulator, numbers = Simulator(scenario, population), count(1)
    infections = []

    def replicate() -> None:
        number = next(numbers)
        infections.append(simulator.run(range(number, number + 1)).by_age["new_infections"].sum())

    one_search, ours = side_by_side(search(population), replicate)
    size = f"{len(population):,} people and {population.describe()['edges']:,} edges"
    yield Row(f"A search of {size}", f"{one_search:.3f} s")
    yield Row(
        f"One replicate, {infections[-1] / len(population):.0%} infected",
        f"{ours:.3f} s, {ours / one_search:.2f} searches",
        "at most 2.5 searches",
        ours <= 2.5 * one_search,
    )

    theirs, their_share = _epiworld(population)
    yield Row(
        f"The same in epiworldpy, {their_share:.0%} infected",
        f"{theirs:.2f} s, {theirs / ours:.1f} times as long",
        "at least 10 times",
        theirs >= 10 * ours,
    )

    file = scratch / "scenario.json"
    file.write_text(json.dumps(scenario.replace(replicates=40).to_dict()))
    _, megabytes = simid("run", file, "--out", scratch / "out", "--workers", 1)
    yield Row("Peak memory of `simid run`", f"{megabytes:.0f} MB", "under 500 MB", megabytes < 500)


def plain_population(scratch: Path) -> Population:
    if not (scratch / "plain").exists():
        build_demo_population(recipe="paper").save(scratch / "plain")
    return Population.open(scratch / "plain")


def plain_scenario(population: Population) -> Scenario:
    always = {"hours_per_day": 24, "weekdays_only": False}
    return Scenario.from_dict(
        {
            "population": str(population.folder),
            "days": DAYS,
            "disease": {
                "transmission": {"probability_per_day": CHANCE},
                "infectious": {"days": INFECTIOUS_DAYS},
            },
            "layers": {layer.name: always for layer in population.layers},
            "index_cases": [{"count": INDEX_CASES}],
        }
    )


def _epiworld(population: Population) -> tuple[float, float]:
    """Seconds a run, without set-up, and the share infected. Its periods are geometric."""
    model = epiworldpy.epimodels.ModelSIR(
        "SIR", INDEX_CASES / len(population), CHANCE, 1 / INFECTIOUS_DAYS
    )
    edges = edges_from(population.contacts)
    model.agents_from_edgelist(edges.source.tolist(), edges.target.tolist(), len(population), False)
    model.verbose_off()
    [seconds] = side_by_side(lambda: model.run(DAYS, 1), rounds=3)
    susceptible = model.get_db().get_today_total()["counts"][0]
    return seconds, 1 - susceptible / len(population)
