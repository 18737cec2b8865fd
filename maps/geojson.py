"""A population's geography as GeoJSON, light enough for a browser."""

import json
from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from maps.models import Area

_DECIMALS = 5  # about a metre
_DETAIL = 1 / 20_000  # of the region's width
_GAP_DEGREES = 2e-4  # slivers narrower than this are closed when areas are merged


@lru_cache(maxsize=4)
def geography(content_hash: str) -> dict[str, Any]:
    """`areas` in the order of every series by area, and the outlines of their `groups`."""
    areas = list(Area.objects.filter(population__hash=content_hash))
    shapes = shapely.from_wkb(
        [bytes(area.geometry.wkb) if area.geometry else None for area in areas]
    )
    if shapely.is_geometry(shapes).any():
        west, _, east, _ = shapely.total_bounds(shapes)
        shapes = shapely.simplify(shapes, (east - west) * _DETAIL)
    features = [
        _feature(shape, id=area.code, name=area.name, group=area.group, people=area.people)
        for area, shape in zip(areas, shapes, strict=True)
    ]
    groups = np.array([area.group for area in areas], str)
    outlines = [_outline(name, shapes[groups == name]) for name in sorted(set(groups.tolist()))]
    return {
        "areas": _collection(features),
        "groups": _collection([each for each in outlines if each]),
    }


def _outline(name: str, shapes: NDArray[np.object_]) -> dict[str, Any] | None:
    merged = shapely.union_all(shapely.buffer(shapes, _GAP_DEGREES, join_style="mitre"))
    merged = merged.buffer(-_GAP_DEGREES, join_style="mitre").simplify(_GAP_DEGREES / 4)
    if merged.is_empty:
        return None
    label = shapely.get_point(shapely.maximum_inscribed_circle(merged), 0)
    return _feature(merged, name=name, label=[round(label.x, _DECIMALS), round(label.y, _DECIMALS)])


def _feature(shape: Any, **properties: Any) -> dict[str, Any]:
    geometry = None
    if shape is not None:
        rounded = shapely.transform(shapely.orient_polygons(shape), lambda xy: xy.round(_DECIMALS))
        geometry = json.loads(shapely.to_geojson(rounded))
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def _collection(features: list[dict[str, Any]]) -> dict[str, Any]:
    return {"type": "FeatureCollection", "features": features}
