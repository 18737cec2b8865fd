"""Small networks of towns."""

import tempfile
from pathlib import Path

from engine import Scenario, import_sites, simulate
from tests.samples import write_rows

FROZEN = {"type": "SIR", "values": {"beta": 0, "r": 0}}


def towns(people, links=(), **columns):
    """Sites in a row, with the ids A, B, C… A link is (source, target, flow, back, distance)."""
    with tempfile.TemporaryDirectory() as folder:
        rows = [
            (n, 0, f"Town {chr(65 + n)}", size, chr(65 + n), *more)
            for n, (size, *more) in enumerate(zip(people, *columns.values(), strict=True))
        ]
        header = ",".join(["x,y,name,population,id", *columns])
        sites = write_rows(Path(folder, "sites.csv"), header, rows)
        table = write_rows(
            Path(folder, "links.csv"), "source,target,flow,flow_back,distance", links
        )
        return import_sites(sites, table if links else None)


def scenario(compartments, **keys):
    values = {"model": "metapopulation", "days": 1, "index_cases": [], "compartments": compartments}
    return Scenario.from_dict(values | keys)


def run(population, compartments, **keys):
    return simulate(scenario(compartments, **keys), population)


def sir(beta, r, **keys):
    return {"type": "SIR", "values": {"beta": beta, "r": r}} | keys


def seed(area, count):
    return [{"area": area, "count": count}]


def visitors(results):
    return results.tallies.by_area["infectious_visitors"] / len(results.tallies.replicates)
