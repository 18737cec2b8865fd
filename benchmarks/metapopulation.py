"""Spread between towns: EpiGrass's influenza script, and thousands of sites."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.building import DATA
from benchmarks.measuring import Row, side_by_side, simid
from engine import Population, Scenario, import_sites, read_epigrass, simulate
from engine.files.output import write_csv
from engine.schema.yaml_text import dump_yaml

_SITES, _LINKS = 5000, 500_000
_SEIR = {
    "model": "metapopulation",
    "population": "sites",
    "days": 365,
    "compartments": {"type": "SEIR", "values": {"beta": 0.4, "e": 0.3, "r": 0.2}},
    "index_cases": [{"count": 10, "area": "0"}],
}


def measure(scratch: Path) -> Iterator[Row]:
    if (script := DATA / "epigrass" / "current" / "flu" / "flu.epg").exists():
        flu = read_epigrass(script)
        [seconds] = side_by_side(lambda: simulate(flu.scenario, flu.population))
        work = "EpiGrass’s influenza script, 76 sites and 100 days"
        yield Row(work, f"{seconds:.3f} s", "under 0.2 s", seconds < 0.2)
    worlds = [_synthetic(scratch, links) for links in (_LINKS // 2, _LINKS, 2 * _LINKS)]
    runs = (partial(simulate, Scenario.from_dict(_SEIR), world) for world in worlds)
    half, whole, double = side_by_side(*runs, rounds=3)
    worlds[1].save(scratch / "sites")
    (scratch / "sites.yaml").write_text(dump_yaml(_SEIR))
    in_all, megabytes = simid("run", scratch / "sites.yaml", "--out", scratch / "of-sites")
    yield Row(
        f"{_SITES:,} sites and {_LINKS:,} links for 365 days",
        f"{whole:.1f} s; `simid run` takes {in_all:.0f} s with its files, and {megabytes:,.0f} MB",
        "3 s and 1,000 MB",
        whole < 3 and megabytes < 1000,
    )
    yield Row(
        "The same with half and twice the links",
        f"{half:.1f} s and {double:.1f} s",
        "at most twice as long for twice the links",
        double < 2 * whole and whole < 2 * half,
    )


def _synthetic(scratch: Path, links: int) -> Population:
    rng = np.random.default_rng(1)
    x, y = rng.uniform(0, 1000, (2, _SITES)).round(2)
    sites = zip(x, y, range(_SITES), rng.integers(5000, 100_000, _SITES), strict=True)
    write_csv(scratch / "sites.csv", ["x", "y", "id", "population"], sites)
    source = rng.integers(0, _SITES, links)
    target = (source + rng.integers(1, _SITES, links)) % _SITES
    rows = zip(source, target, *rng.integers(1, 10, (2, links)), strict=True)
    write_csv(scratch / "links.csv", ["source", "target", "flow", "flow_back"], rows)
    return import_sites(scratch / "sites.csv", scratch / "links.csv")
