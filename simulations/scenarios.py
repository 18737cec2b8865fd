"""A scenario on the server, where `population` names a region and never a path."""

from typing import Any

from engine.errors import InputError, Problem, suggestion
from engine.models.network.simulator import Simulator
from engine.scenario.scenario import Scenario
from maps.models import Region
from maps.storage import open_population


def checked(values: Any) -> tuple[Scenario, Region]:
    """The scenario and its region, once it is known that the one can run on the other."""
    scenario = Scenario.from_dict(values)
    regions = Region.built()
    region = regions.filter(slug=scenario.population).first()
    if region is None:
        hint = suggestion(scenario.population or "", regions.values_list("slug", flat=True))
        raise InputError(Problem("population", f"Name one of this server's regions. {hint}"))
    Simulator(scenario, open_population(region.built_population.folder))
    return scenario, region
