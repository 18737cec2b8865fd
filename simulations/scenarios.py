"""A scenario on the server, where `population` names a region and never a path."""

import tempfile
from pathlib import Path, PurePosixPath
from typing import Any

from django.core.files.uploadedfile import UploadedFile

from engine.errors import InputError, Problem, suggestion
from engine.files.limits import MAX_CHARACTERS
from engine.models.choosing import AnySimulator, make_simulator
from engine.scenario.scenario import Scenario
from engine.schema.values import MAX_DAYS
from maps.models import Region
from maps.storage import open_population


def simulator_for(values: Any, most_days: int = MAX_DAYS) -> tuple[AnySimulator, Region]:
    scenario = Scenario.from_dict(values)
    regions = Region.built()
    region = regions.filter(slug=scenario.population).first()
    if region is None:
        hint = suggestion(scenario.population or "", regions.values_list("slug", flat=True))
        raise InputError(Problem("population", f"Name one of this server's regions. {hint}"))
    if scenario.days > most_days:
        scenario = scenario.replace(days=most_days)
    return make_simulator(scenario, open_population(region.built_population.folder)), region


def checked(values: Any) -> tuple[Scenario, Region]:
    """The scenario and its region, once it is known that the one can run on the other."""
    simulator, region = simulator_for(values)
    return simulator.scenario, region


def fits(values: Any) -> bool:
    try:
        return bool(checked(values))
    except InputError:
        return False


def from_upload(upload: UploadedFile, usual: Region) -> Scenario:
    """A scenario file, on the region that its population is named after, or else on the usual."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "scenario")
        path.write_bytes(upload.read(4 * MAX_CHARACTERS + 8))
        scenario = Scenario.read(path)
    slug = PurePosixPath(scenario.population or "").name
    return scenario.replace(population=(Region.built().filter(slug=slug).first() or usual).slug)
