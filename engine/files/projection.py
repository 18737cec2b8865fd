"""From a file's coordinate system to longitude and latitude."""

import re

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray

from engine.errors import InputError

# A definition can name files, or addresses to fetch.
_FILES = re.compile(
    r"(?:grids|file|model|init)\s*=\s*(\"*[^\s\"]*)|(?:PROJ4_GRIDS\"|PARAMETERFILE[\[(][^,]*),([^\])]*)",
    re.IGNORECASE,
)
_BUILT_IN = re.compile(r"\s*\"?(epsg:\d+|@?\w+(\.(gsb|dat|gtx|tif))?)\"?\s*", re.IGNORECASE)
_ANTARCTIC = -60


def check_system(definition: str, source: str) -> None:
    named = (name for names in _FILES.findall(definition) for name in "".join(names).split(","))
    if definition.lstrip().startswith("{") or not all(map(_BUILT_IN.fullmatch, named)):
        raise InputError(
            f"{source}: its coordinate system refers to another file, which SIMID does not open. "
            "Export it in WGS 84."
        )


def are_degrees(shapes: NDArray[np.object_]) -> bool:
    return bool((np.abs(shapely.get_coordinates(shapes)) <= (180, 90)).all())


def to_degrees(
    shapes: NDArray[np.object_], crs: str | None, source: str, notes: list[str]
) -> NDArray[np.object_]:
    transformer = None
    if crs:
        check_system(str(crs), source)
        try:
            transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
        except pyproj.exceptions.ProjError:
            raise InputError(
                f"{source}: the coordinate system '{str(crs)[:60]}' is not known. "
                "Give its code, such as --crs EPSG:26917."
            ) from None
    is_projected = transformer and transformer.source_crs and transformer.source_crs.is_projected
    if not is_projected and _are_swapped(shapely.get_coordinates(shapes)):
        notes.append(
            f"{source}: latitude and longitude were the wrong way round, and were swapped."
        )
        shapes = shapely.transform(shapes, np.fliplr)
    if transformer:
        shapes = shapely.transform(shapes, transformer.transform, interleaved=False)
    if not are_degrees(shapes):
        raise InputError(
            f"{source}: the coordinates are not longitude and latitude, and their coordinate "
            "system is missing or wrong. Give it, such as --crs EPSG:26917."
        )
    return shapes


def _are_swapped(points: NDArray[np.float64]) -> bool:
    """As given, all lie beyond a pole or in Antarctica, and the other way round none does."""
    x, y = points.T
    is_nowhere = (y > 90) | (y < _ANTARCTIC)
    return len(points) > 0 and bool(
        (is_nowhere & (abs(y) <= 180) & (x > _ANTARCTIC) & (x <= 90)).all()
    )
