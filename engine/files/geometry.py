"""Reading shapes and their columns into longitude and latitude."""

import json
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
from engine.files.archives import unpacked
from engine.files.kml import read_placemarks
from engine.files.sheets import as_text
from engine.files.table import Table
from engine.files.text import ASSUMED_WESTERN, read_bytes, read_text, unmarked_encoding

# GDAL goes by content, and some of its formats point at other files and hosts. So a file reaches it
# only if it starts as its name says it should.
_STARTS = {".shp": (b"\0\0\x27\x0a",), ".gpkg": (b"SQLite format 3\0",)}
_PLAIN_SUFFIXES = (".geojson", ".json", ".kml", *_STARTS)
SHAPE_SUFFIXES = (*_PLAIN_SUFFIXES, ".zip", ".kmz")


@dataclass(frozen=True)
class Features:
    table: Table
    shapes: NDArray[np.object_]  # in WGS 84, one for each row; None where it has none
    is_in_degrees: bool = True  # or else left as they were, in a system that is not known


def read_boundaries(path: Path, crs: str | None = None, *, or_on_a_plane: bool = False) -> Features:
    """Features that are all valid multipolygons."""
    features = read_features(path, crs, or_on_a_plane=or_on_a_plane)
    table, shapes = features.table, features.shapes
    invalid = ~shapely.is_valid(shapes)
    shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
    for row, shape in enumerate(shapes):
        parts = shapely.get_parts(shapely.get_parts(shape))
        shapes[row] = shapely.MultiPolygon([part for part in parts if part.area > 0])
        if shapes[row].is_empty:
            raise table.error(row, None, "it has no polygon. Give it a boundary or remove it.")
    if invalid.any():
        numbers = listing([str(row + 1) for row in np.flatnonzero(invalid)])
        table.notes.append(f"{table.source}: invalid polygons were repaired (features {numbers}).")
    return features


def read_features(path: Path, crs: str | None = None, *, or_on_a_plane: bool = False) -> Features:
    """`crs` overrides the file's coordinate system."""
    suffix = path.suffix.lower()
    if suffix not in SHAPE_SUFFIXES:
        raise InputError(
            f"{path.name} is not a boundary file. Use one of: {listing(SHAPE_SUFFIXES)}."
        )
    if suffix not in _PLAIN_SUFFIXES:
        with unpacked(path) as files:
            inside = [file for file in files if file.suffix.lower() in _PLAIN_SUFFIXES]
            if len(inside) != 1:
                held = listing([file.name for file in inside]) or "none"
                raise InputError(f"{path.name} must hold one file of shapes, and holds {held}.")
            return read_features(inside[0], crs, or_on_a_plane=or_on_a_plane)
    read = {".geojson": _from_geojson, ".json": _from_geojson, ".kml": _from_kml}.get(
        suffix, _from_gdal
    )
    try:
        columns, shapes, declared, notes = read(path)
    except InputError:
        raise
    except _UNREADABLE:
        raise InputError(
            f"{path.name} cannot be read as boundaries: it is damaged, incomplete or of another "
            "kind. Export it again from its source."
        ) from None
    if len(shapes) == 0:
        raise InputError(f"{path.name} has no shapes. Export it again from its source.")
    cells = [[as_text(value) for value in values] for values in columns.values()]
    table = Table(path.name, list(columns), cells, range(1, len(shapes) + 1), "feature", ".", notes)
    shapes = shapely.force_2d(shapes)
    if or_on_a_plane and not (crs or declared or _are_degrees(shapes)):
        return Features(table, shapes, is_in_degrees=False)
    return Features(table, _to_degrees(shapes, crs or declared, path))


Content = tuple[dict[str, list[Any]], Any, str | None, list[str]]  # columns, shapes, system, notes
_UNREADABLE = (
    *(pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, shapely.errors.ShapelyError),
    *(ValueError, LookupError, TypeError, AttributeError, RecursionError, SyntaxError),
)


def _from_geojson(path: Path) -> Content:
    text, notes = read_text(path)
    content = json.loads(text)
    features = content["features"] if content["type"] == "FeatureCollection" else [content]
    rows = [{"id": each["id"]} if "id" in each else {} for each in features]
    for row, feature in zip(rows, features, strict=True):
        row.update(feature.get("properties") or {})
    geometry = np.array(
        [each["geometry"] and json.dumps(each["geometry"]) for each in features], object
    )
    system = ((content.get("crs") or {}).get("properties") or {}).get("name")
    return _columns(rows), shapely.from_geojson(geometry, on_invalid="ignore"), system, notes


def _from_kml(path: Path) -> Content:
    rows, shapes = read_placemarks(read_bytes(path))
    return _columns(rows), np.array(shapes), None, []


def _from_gdal(path: Path) -> Content:
    if not path.is_file():
        raise InputError(f"{path}: there is no such file. Check the path.")
    with path.open("rb") as file:
        if not file.read(16).startswith(_STARTS[path.suffix.lower()]):
            raise ValueError
    beside = {file.suffix.lower() for file in path.parent.iterdir() if file.stem == path.stem}
    if path.suffix.lower() == ".shp" and (missing := sorted({".dbf", ".shx"} - beside)):
        raise InputError(f"{path.name} needs its {listing(missing)} beside it. Zip them together.")
    options = {"encoding": _dbf_encoding(path)} if ".dbf" in beside and ".cpg" not in beside else {}
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # what GDAL mended
        layers = [layer for layer, kind in pyogrio.list_layers(path.resolve()) if kind]
        if len(layers) > 1:
            raise InputError(f"{path.name} has several layers ({listing(layers)}). Export one.")
        about, _, geometry, values = pyogrio.raw.read(path.resolve(), layer=layers[0], **options)
    notes = [ASSUMED_WESTERN.format(path.name)] if options.get("encoding") == "cp1252" else []
    columns = {name: each.tolist() for name, each in zip(about["fields"], values, strict=True)}
    return columns, shapely.from_wkb(geometry, on_invalid="fix"), about["crs"], notes


def _dbf_encoding(shapefile: Path) -> str:
    """For a shapefile that does not declare one."""
    [table] = (
        f
        for f in shapefile.parent.iterdir()
        if (f.stem, f.suffix.lower()) == (shapefile.stem, ".dbf")
    )
    content = table.read_bytes()
    return unmarked_encoding(content[int.from_bytes(content[8:10], "little") :], table.name)


def _columns(rows: list[dict[str, Any]]) -> dict[str, list[Any]]:
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: [row.get(name) for row in rows] for name in names}


def _are_degrees(shapes: NDArray[np.object_]) -> bool:
    return bool((np.abs(shapely.get_coordinates(shapes)) <= (180, 90)).all())


def _to_degrees(shapes: NDArray[np.object_], crs: str | None, path: Path) -> NDArray[np.object_]:
    if crs:
        try:
            transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
        except pyproj.exceptions.ProjError:
            raise InputError(
                f"{path.name}: the coordinate system '{str(crs)[:60]}' is not known. "
                "Give its code, such as --crs EPSG:26917."
            ) from None
        shapes = shapely.transform(shapes, transformer.transform, interleaved=False)
    if not _are_degrees(shapes):
        raise InputError(
            f"{path.name}: the coordinates are not longitude and latitude, and their coordinate "
            "system is missing or wrong. Give it, such as --crs EPSG:26917."
        )
    return shapes
