import pytest

from engine import build_population
from tests.samples import write_areas


@pytest.fixture
def build(tmp_path):
    def build(rows, shapes=None, extra=None, **options):
        areas = write_areas(tmp_path / "areas.geojson", rows, shapes, **(extra or {}))
        return build_population(areas, **options)

    return build
