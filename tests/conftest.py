import os
from pathlib import Path

import pytest
from hypothesis import settings

from engine import build_population
from tests import samples

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")

pytest_plugins = ["tests.web_fixtures"]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Keep each module in one process, and all that share the real server in the same one."""
    for item in items:
        is_shared = item.path.parent.name == "end_to_end"
        item.add_marker(pytest.mark.xdist_group("server" if is_shared else item.path.stem))


@pytest.fixture(scope="session")
def public_data():
    folder = Path(
        os.environ.get("SIMID_TEST_DATA") or Path(__file__).parents[2] / "shared" / "data"
    )
    samples.require(folder.is_dir(), f"the public census files are not in {folder}")
    return folder


@pytest.fixture(scope="session")
def town():
    """The synthetic town of examples/: 9,000 people in 12 areas, one of them empty."""
    return build_population(
        samples.EXAMPLES / "areas.geojson",
        schools=samples.EXAMPLES / "schools.csv",
        hospitals=samples.EXAMPLES / "hospitals.csv",
    )
