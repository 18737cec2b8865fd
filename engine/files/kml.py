"""KML placemarks. Read here because GDAL's reader can follow a file's links to other files."""

from typing import Any
from xml.etree import ElementTree

import shapely


def read_placemarks(content: bytes) -> tuple[list[dict[str, Any]], list[Any]]:
    """Each placemark's name and extended data, and its polygons or else its point."""
    rows, shapes = [], []
    for placemark in ElementTree.fromstring(content).iterfind(".//{*}Placemark"):
        row: dict[str, Any] = {"name": placemark.findtext("{*}name")}
        for field in placemark.iterfind(".//{*}SimpleData"):
            row[field.attrib["name"]] = field.text
        for field in placemark.iterfind(".//{*}Data"):
            row[field.attrib["name"]] = field.findtext("{*}value")
        rows.append(row)
        shapes.append(_shape(placemark))
    return rows, shapes


def _shape(placemark: ElementTree.Element) -> Any:
    polygons = [
        shapely.Polygon(
            _coordinates(polygon, "{*}outerBoundaryIs")[0],
            _coordinates(polygon, "{*}innerBoundaryIs"),
        )
        for polygon in placemark.iterfind(".//{*}Polygon")
    ]
    if polygons:
        return shapely.MultiPolygon(polygons)
    points = _coordinates(placemark, ".//{*}Point")
    return shapely.Point(points[0][0]) if points else None


def _coordinates(parent: ElementTree.Element, path: str) -> list[list[list[float]]]:
    return [
        [[float(number) for number in point.split(",")[:2]] for point in (each.text or "").split()]
        for each in parent.iterfind(f"{path}//{{*}}coordinates")
    ]
