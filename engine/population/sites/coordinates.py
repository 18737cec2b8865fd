"""A site's two coordinates, and where they put it on the map."""

import numpy as np
import pyproj
from numpy.typing import NDArray

from engine.errors import InputError
from engine.files.coordinates import SEXAGESIMAL, coordinates
from engine.files.table import Column, Table, plain_name

_FARTHEST = 1e9


def located(
    table: Table, first: Column, second: Column, crs: str | None
) -> tuple[NDArray[np.float64], bool]:
    """(sites, 2) with east first, and whether that is longitude and latitude."""
    points = np.column_stack([coordinates(table, each, _FARTHEST) for each in (first, second)])
    names = [plain_name(table.heading(each)) for each in (first, second)]
    is_sexagesimal = any(map(SEXAGESIMAL.fullmatch, table.texts(first)))
    says_degrees = is_sexagesimal or any(name.startswith(("lat", "lon", "lng")) for name in names)
    if says_degrees and np.abs(points).max() > 360:
        # EpiGrass's own Rio has metres, east first, under the headings lat and long.
        places = [table.headings.index(table.heading(each)) for each in (first, second)]
        is_north_first = places[0] > places[1]
    elif says_degrees or (crs and _is_geographic(crs)):
        is_north_first = not names[0].startswith(("lon", "lng", "x", "east"))
    else:
        is_north_first = names[0] in ("y", "northing")
    points = points[:, ::-1] if is_north_first else points
    if crs:
        return _in_degrees(points, crs, table.source), True
    if says_degrees and np.abs(points).max() <= 360 and not _are_degrees(points):
        raise InputError(
            f"{table.source}: a latitude is beyond 90 or a longitude beyond 180. Check that the "
            "two columns are headed the right way round."
        )
    return points, says_degrees and _are_degrees(points)


def _are_degrees(points: NDArray[np.float64]) -> bool:
    return bool((np.abs(points) <= (180, 90)).all())


def _is_geographic(crs: str) -> bool:
    try:
        return pyproj.CRS(crs).is_geographic
    except pyproj.exceptions.ProjError:  # which `_in_degrees` will put in words
        return False


def _in_degrees(points: NDArray[np.float64], crs: str, source: str) -> NDArray[np.float64]:
    try:
        transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        message = f"The coordinate system '{crs[:60]}' is not known. Give a code like EPSG:26917."
        raise InputError(message) from None
    if not _are_degrees(found := np.column_stack(transformer.transform(*points.T))):
        raise InputError(f"{source}: the coordinates are not in {crs[:60]}. Check the system.")
    return found
