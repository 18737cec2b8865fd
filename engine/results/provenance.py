"""How a result was made, which is enough to make it again."""

import platform
from importlib.metadata import version
from typing import Any

from engine.population.population import Population
from engine.scenario.scenario import Scenario
from engine.version import __version__


def provenance(scenario: Scenario, population: Population) -> dict[str, Any]:
    return {
        "scenario": scenario.to_dict(),
        "population_hash": population.hash,
        "population_notes": list(population.notes),
        "versions": {
            "simid": __version__,
            "python": platform.python_version(),
            **{package: version(package) for package in ("numpy", "numba")},
        },
    }
