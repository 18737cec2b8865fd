"""Reading boundary files into longitude and latitude."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio.errors
import pyogrio.raw
import pyproj
import shapely
from numpy.typing import NDArray

from engine.errors import InputError, listing
from engine.files.table import Table
from engine.files.text import read_text

_JSON_SUFFIXES = (".geojson", ".json")
_SUFFIXES = (*_JSON_SUFFIXES, ".shp", ".gpkg")


@dataclass(frozen=True)
class Boundaries:
    table: Table
    shapes: NDArray[np.object_]  # valid multipolygons in WGS 84, one for each row


def read_boundaries(path: Path, crs: str | None = None) -> Boundaries:
    """Read polygons and their columns. `crs` overrides the file's coordinate system."""
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"{path.name} is not a boundary file. Use one of: {listing(_SUFFIXES)}.")
    if not path.is_file():
        raise InputError(f"{path}: there is no such file. Check the path.")
    source: Path | bytes = path.resolve()
    notes: list[str] = []
    options = {}
    if path.suffix.lower() in _JSON_SUFFIXES:
        text, notes = read_text(path)
        source, options = text.strip().encode(), {"DATE_AS_STRING": "YES"}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # GDAL's remarks on what it mended
            _require_one_layer(source, path.name)
            about, _, geometry, values = pyogrio.raw.read(source, force_2d=True, **options)
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, UnicodeError):
        raise InputError(
            f"{path.name} cannot be read as boundaries: it is damaged, incomplete or of another "
            "kind. Export it again from its source."
        ) from None
    if geometry is None or len(geometry) == 0:
        raise InputError(f"{path.name} has no shapes. Give a file of area boundaries.")
    columns = [[_as_text(value) for value in column.tolist()] for column in values]
    rows = range(1, len(geometry) + 1)
    table = Table(path.name, list(about["fields"]), columns, rows, "feature", ".", notes)
    shapes = _to_degrees(shapely.from_wkb(geometry, on_invalid="fix"), crs or about["crs"], path)
    return Boundaries(table, _valid_multipolygons(shapes, table))


def _require_one_layer(source: Path | bytes, name: str) -> None:
    layers = [layer for layer, kind in pyogrio.list_layers(source) if kind]
    if len(layers) > 1:
        raise InputError(f"{name} has several layers ({listing(layers)}). Export the one to use.")


def _as_text(value: Any) -> str:
    if value is None or value != value:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).strip()


def _to_degrees(shapes: NDArray[np.object_], crs: str | None, path: Path) -> NDArray[np.object_]:
    if crs:
        try:
            transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
        except pyproj.exceptions.ProjError:
            raise InputError(
                f"{path.name}: the coordinate system '{crs[:60]}' is not known. "
                "Give its code, such as --crs EPSG:26917."
            ) from None
        shapes = shapely.transform(shapes, transformer.transform, interleaved=False)
    if not (np.abs(shapely.get_coordinates(shapes)) <= (180, 90)).all():
        raise InputError(
            f"{path.name}: the coordinates are not longitude and latitude, and their coordinate "
            "system is missing or wrong. Give it, such as --crs EPSG:26917."
        )
    return shapes


def _valid_multipolygons(shapes: NDArray[np.object_], table: Table) -> NDArray[np.object_]:
    invalid = ~shapely.is_valid(shapes)
    shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
    for row, shape in enumerate(shapes):
        parts = shapely.get_parts(shapely.get_parts(shape))
        shapes[row] = shapely.MultiPolygon([part for part in parts if part.area > 0])
        if shapes[row].is_empty:
            raise table.error(row, None, "it has no polygon. Give it a boundary or remove it.")
    if invalid.any():
        features = listing([str(row + 1) for row in np.flatnonzero(invalid)])
        table.notes.append(f"{table.source}: invalid polygons were repaired (features {features}).")
    return shapes
