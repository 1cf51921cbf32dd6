"""The shapes in a GeoJSON geometry."""

from collections.abc import Iterator
from typing import Any

import numpy as np


def polygons_in(geometry: Any) -> Iterator[Any]:
    kind = geometry and geometry["type"]
    if kind == "Polygon":
        yield geometry["coordinates"]
    elif kind == "MultiPolygon":
        yield from geometry["coordinates"]
    elif kind == "GeometryCollection":
        for part in geometry["geometries"]:
            yield from polygons_in(part)


def rings_of(geometry: Any) -> list[np.ndarray]:
    """Each outline's longitudes and latitudes. A point or a line has none."""
    rings = (ring for polygon in polygons_in(geometry) for ring in polygon if len(ring) > 2)
    return [np.array([point[:2] for point in ring], float) for ring in rings]
