"""Points on the ground: where dwellings stand, and how far apart things are."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

EARTH_RADIUS_KM = 6371.0


def random_points(shape: Any, count: int, rng: np.random.Generator) -> NDArray[np.float64]:
    """(count, 2) points spread evenly over a polygon, however thin or scattered it is."""
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(shape))
    areas = shapely.area(triangles)
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
    chosen = corners[rng.choice(len(areas), count, p=areas / areas.sum())]
    return (chosen * rng.dirichlet([1, 1, 1], count)[:, :, None]).sum(axis=1)


def in_space(location: NDArray[np.floating]) -> NDArray[np.float64]:
    """Longitude and latitude as x, y, z in kilometres, where short distances are true anywhere."""
    longitude, latitude = np.radians(location, dtype=np.float64).T
    ring = np.cos(latitude)
    axes = [ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)]
    return EARTH_RADIUS_KM * np.column_stack(axes)
