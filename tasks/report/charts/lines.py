"""Series over time, with their intervals as bands or whiskers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from .canvas import WIDTH, Chart, Estimate, Format, Scale, picture, stroke, text, value_axis
from .palette import MUTED, Style

Point = tuple[float, Estimate]


@dataclass(frozen=True)
class Series:
    """Points of (time in years, estimate). A line breaks where two points are more than `step` apart."""

    label: str
    style: Style
    points: Sequence[Point]
    step: float = 1


class TimeFrame(NamedTuple):
    """The years and the left margin that stacked panels share."""

    first: float
    last: float
    left: float = 0


def line_chart(
    series: Sequence[Series],
    label: Format,
    unit: str,
    rules: Sequence[float] = (),
    include: Sequence[float] = (),
    height: int = 230,
    frame: TimeFrame | None = None,
) -> Chart:
    """`rules` are dashed reference lines, and `include` further values that the axis must reach."""
    drawn = [(one, known) for one in series if (known := [p for p in one.points if p[1].value is not None])]
    points = [point for _, known in drawn for point in known]
    values = [*rules, *include, *(part for _, estimate in points for part in estimate)]
    times = [time for time, _ in points] or [0]
    first, last, least_left = frame or TimeFrame(min(times), max(times))
    y, left, axis = value_axis(values, label, unit, height, least_left=least_left)
    margin = 0.025 * (last - first) or 1
    x = Scale(first - margin, last + margin, left, WIDTH - 12)
    parts = [axis, _year_labels(x, height - 6)]
    banded = [(one, known) for one, known in drawn if any(point[1].low is not None for point in known)]
    # A dashed series often lies under a solid one, where two tints would merge into grey.
    parts += [
        _intervals(one, known, x, y, len(banded) > 1 and one.style.line == "dashed") for one, known in banded
    ]
    parts.append(
        stroke("".join(f"M{left:.0f} {y(rule):.1f}H{WIDTH - 4}" for rule in rules), MUTED, is_dashed=True)
    )
    parts += [_line(one, known, x, y) for one, known in drawn]
    legend = [(one.style.swatch(), one.label) for one, _ in drawn if one.label]
    return Chart(picture(parts, WIDTH, height, unit), legend)


def _year_labels(x: Scale, position: float) -> str:
    step = next((step for step in (1, 2, 5, 10, 20) if (x.high - x.low) / step <= 8), 50)
    years = range(math.ceil(x.low / step) * step, math.floor(x.high) + 1, step)
    ticks = stroke("".join(f"M{x(year):.1f} {position - 18}v5" for year in years), MUTED)
    return ticks + "".join(text(x(year), position, str(year), "middle") for year in years)


def _runs(points: Sequence[Point], step: float) -> list[list[Point]]:
    runs = [list(points[:1])] if points else []
    for before, point in pairwise(points):
        if point[0] - before[0] > 1.01 * step:
            runs.append([])
        runs[-1].append(point)
    return runs


def _line(series: Series, points: Sequence[Point], x: Scale, y: Scale) -> str:
    runs = [
        [(x(time), y(estimate.value or 0)) for time, estimate in run] for run in _runs(points, series.step)
    ]
    path = "".join("M" + "L".join(f"{across:.1f} {up:.1f}" for across, up in run) for run in runs)
    if series.style.mark == "none":
        # A point with no neighbour would draw no line.
        marks = Style(series.style.colour, "circle").marks([run[0] for run in runs if len(run) == 1])
    else:
        marks = series.style.marks([point for run in runs for point in run])
    return series.style.stroke(path) + marks


def _intervals(series: Series, points: Sequence[Point], x: Scale, y: Scale, is_outlined: bool) -> str:
    known = [point for point in points if point[1].low is not None and point[1].high is not None]
    bands, whiskers = "", ""
    for run in _runs(known, 0 if series.style.line == "none" else series.step):
        lower = [f"{x(time):.1f} {y(estimate.low or 0):.1f}" for time, estimate in run]
        upper = [f"{x(time):.1f} {y(estimate.high or 0):.1f}" for time, estimate in run]
        if len(run) == 1:
            whiskers += f"M{lower[0]}L{upper[0]}"
        else:
            bands += "M" + "L".join(lower + upper[::-1]) + "z"
    colour = series.style.colour
    paint = f'fill-opacity=".04" stroke="{colour}" stroke-width=".6"' if is_outlined else 'fill-opacity=".16"'
    return (f'<path d="{bands}" fill="{colour}" {paint}/>' if bands else "") + stroke(whiskers, colour, 1.3)
