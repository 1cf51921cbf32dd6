"""Areas coloured by a value."""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from ...common.geometry import rings_of
from .canvas import WIDTH, Chart, picture, text, tooltip
from .palette import INK, MUTED, Classes, is_dark

GREATEST_HEIGHT = 430
TOP = 22
LABEL_CHARACTER_WIDTH = 5.2


@dataclass(frozen=True)
class Outline:
    """An area as an SVG path in half units, and where its name goes if there is room."""

    name: str
    path: str
    centre: tuple[float, float] | None


@dataclass(frozen=True)
class BaseMap:
    outlines: Mapping[str, Outline]
    height: float


def base_map(areas: Iterable[tuple[str, str, str]]) -> BaseMap | None:
    """From each area's id, name and GeoJSON geometry. None where none is a polygon, as with facilities."""
    outlined = [(key, name, rings) for key, name, shape in areas if (rings := rings_of(json.loads(shape)))]
    if not outlined:
        return None
    projected, height = _project([rings for _, _, rings in outlined])
    outlines = {
        key: Outline(name, "".join(map(_path, rings)), _centre(name, rings))
        for (key, name, _), rings in zip(outlined, projected, strict=True)
    }
    return BaseMap(outlines, height)


def choropleth(base: BaseMap, values: Mapping[str, tuple[float, str]], classes: Classes, unit: str) -> Chart:
    """`values` has, by an area's id, its value and the words that state it."""
    shapes, names = [], []
    for key, outline in base.outlines.items():
        value, figure = values.get(key, (None, classes.no_data_label))
        colour = classes.colour(value)
        shapes.append(
            f'<path d="{outline.path}" fill="{colour}">{tooltip(f"{outline.name}: {figure}")}</path>'
        )
        if outline.centre:
            ink = "#fff" if is_dark(colour) else INK
            names.append(text(*outline.centre, outline.name, "middle", ink))
    parts = [
        text(0, 12, unit),
        f'<g transform="scale(.5)" fill-rule="evenodd" stroke="{MUTED}">{"".join(shapes)}</g>',
        f'<g font-size="9.5" pointer-events="none">{"".join(names)}</g>',
    ]
    legend = classes.legend(any(key not in values for key in base.outlines))
    return Chart(picture(parts, WIDTH, base.height, unit), legend)


def _project(areas: list[list[np.ndarray]]) -> tuple[list[list[np.ndarray]], float]:
    """Equirectangular about the middle latitude, which is true enough for one country."""
    longitudes = np.concatenate([ring[:, 0] for rings in areas for ring in rings])
    if np.ptp(longitudes % 360) < np.ptp(longitudes) - 1:  # The country lies across the 180th meridian.
        areas = [[np.column_stack([ring[:, 0] % 360, ring[:, 1]]) for ring in rings] for rings in areas]
    points = np.concatenate([ring for rings in areas for ring in rings])
    (west, south), (east, north) = points.min(axis=0), points.max(axis=0)
    narrowing = abs(math.cos(math.radians((south + north) / 2)))
    across, up = max((east - west) * narrowing, 1e-9), max(north - south, 1e-9)
    zoom = min((WIDTH - 8) / across, GREATEST_HEIGHT / up)
    factor, corner = np.array([zoom * narrowing, -zoom]), np.array([(WIDTH - zoom * across) / 2, TOP])
    return [
        [(ring - [west, north]) * factor + corner for ring in rings] for rings in areas
    ], TOP + zoom * up + 4


def _path(ring: np.ndarray) -> str:
    """Points are snapped to half a unit, so a detailed boundary costs no more than can be seen."""
    snapped = np.rint(ring * 2).astype(int)
    steps = np.diff(snapped, axis=0)
    moves = " ".join(map(str, steps[steps.any(axis=1)].ravel().tolist())).replace(" -", "-")
    return f"M{snapped[0, 0]} {snapped[0, 1]}l{moves or '0 0'}z"


def _centre(name: str, rings: list[np.ndarray]) -> tuple[float, float] | None:
    """The centre of the largest ring, where the name fits in it."""
    ring = max(rings, key=lambda ring: np.ptp(ring, axis=0).prod())
    (x, y), (next_x, next_y) = ring.T, np.roll(ring, -1, axis=0).T
    cross = x * next_y - next_x * y
    area, height = cross.sum() / 2, np.ptp(y)
    if height < 16 or abs(area) / height < 0.85 * LABEL_CHARACTER_WIDTH * len(name):
        return None
    centre_x, centre_y = (x + next_x) @ cross / (6 * area), (y + next_y) @ cross / (6 * area)
    return centre_x, centre_y + 3
