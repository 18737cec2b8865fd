"""From a target, `r0` or `attack_rate`, to the figures that meet it. Each is worked out once."""

import contextlib
import hashlib
import json

from engine.compiled import cache_folder
from engine.models.network.attack_rate import bearing_on_attack_rate, solve_attack_rate
from engine.models.network.model import Solution
from engine.models.network.r0 import bearing_on_r0, solve_r0
from engine.population.population import Population
from engine.scenario.scenario import Scenario

_WAYS = {
    "r0": (bearing_on_r0, solve_r0),
    "attack_rate": (bearing_on_attack_rate, solve_attack_rate),
}


def solve(scenario: Scenario, population: Population) -> Solution | None:
    """None where transmission is given outright."""
    if (way := scenario.disease.transmission.way) not in _WAYS:
        return None
    narrowed, solver = _WAYS[way]
    scenario = narrowed(scenario)
    digest = hashlib.sha256(json.dumps([population.hash, scenario.to_dict()]).encode()).hexdigest()
    remembered = cache_folder() / f"solution-{digest[:32]}.json"
    try:
        return Solution(*json.loads(remembered.read_text()))
    except (OSError, ValueError):
        solution = solver(scenario, population)
    with contextlib.suppress(OSError):
        remembered.write_text(json.dumps(solution))
    return solution
