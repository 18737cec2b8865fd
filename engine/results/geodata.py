"""Areas with their results, for GIS programs."""

import json
from pathlib import Path

import numpy as np
import pyogrio.raw
import shapely

from engine.results.by_area import totals
from engine.results.results import Results
from engine.results.wording import caption


def write_geojson(results: Results, path: Path) -> None:
    shapes = shapely.orient_polygons(shapely.from_wkb(results.population.area_shapes()))
    features = [
        {"type": "Feature", "properties": row, "geometry": json.loads(shape)}
        for row, shape in zip(_rows(results), shapely.to_geojson(shapes), strict=True)
    ]
    collection = {"type": "FeatureCollection", "name": results.scenario.name, "features": features}
    path.write_text(json.dumps(collection, ensure_ascii=False), encoding="utf-8")


def write_geopackage(results: Results, path: Path) -> None:
    rows = _rows(results)
    columns = {name: [row[name] for row in rows] for name in rows[0]}
    # None becomes NaN among numbers, which is written as null.
    arrays = [
        np.array(
            values, object if isinstance(values[0], str) else int if name == "people" else float
        )
        for name, values in columns.items()
    ]
    pyogrio.raw.write(
        path,
        np.array(results.population.area_shapes(), object),
        arrays,
        list(columns),
        layer="areas",
        driver="GPKG",
        geometry_type="MultiPolygon",
        crs="EPSG:4326",
        layer_metadata={"DESCRIPTION": f"{results.scenario.name}. {caption(results)}"},
    )


def _rows(results: Results) -> list[dict[str, object]]:
    # In every row, because GIS programs show little else of a file.
    note = f"Means. {caption(results)}"
    return [row | {"scenario": results.scenario.name, "note": note} for row in totals(results)]
