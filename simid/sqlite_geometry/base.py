"""Stores geometry fields as well-known binary, and has no spatial SQL.

No wheel ships PostGIS, and many builds of Python cannot load SpatiaLite.
"""

from collections.abc import Callable
from typing import Any

from django.contrib.gis.db.backends.base.features import BaseSpatialFeatures
from django.contrib.gis.db.backends.base.operations import BaseSpatialOperations
from django.contrib.gis.geos import GEOSGeometry
from django.db.backends.sqlite3 import base, features, operations


class Operations(BaseSpatialOperations, operations.DatabaseOperations):
    gis_operators: dict[str, Any] = {}

    @staticmethod
    def Adapter(geometry: GEOSGeometry) -> bytes:  # named by GeoDjango
        return bytes(geometry.ewkb)

    def geo_db_type(self, f: Any) -> str:
        return "BLOB"

    def get_geom_placeholder(self, f: Any, value: Any, compiler: Any) -> str:
        return "%s"

    def get_geometry_converter(self, expression: Any) -> Callable[..., GEOSGeometry | None]:
        return lambda value, *_: None if value is None else GEOSGeometry(memoryview(value))


class Features(BaseSpatialFeatures, features.DatabaseFeatures):
    pass


class DatabaseWrapper(base.DatabaseWrapper):
    ops_class = Operations
    features_class = Features
