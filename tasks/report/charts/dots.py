"""One row for each area or group, with a mark and an interval for each series: a forest plot."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from .canvas import (
    WIDTH,
    Chart,
    Estimate,
    Format,
    Scale,
    are_alike,
    picture,
    round_ticks,
    shortened,
    stroke,
    text,
    text_width,
)
from .palette import GRID, INK, MUTED, Style

LONGEST_NAME = 25
TOP = 36


@dataclass(frozen=True)
class DotRow:
    """`estimates` has one entry for each series. `figure` is written at the right."""

    name: str
    estimates: Sequence[Estimate]
    figure: str = ""
    is_total: bool = False


def dot_plot(
    rows: Sequence[DotRow],
    series: Sequence[tuple[str, Style]],
    label: Format,
    unit: str,
    rule: float | None = None,
    include: Sequence[float | None] = (),
    aligned_with: Sequence[DotRow] = (),
) -> Chart:
    """The first series is drawn on top. Room is left for the rows `aligned_with`, which other panels show."""
    everything = aligned_with or rows
    row_height = 24 if len(everything) <= 12 else 17
    bottom = TOP + row_height * len(rows)
    names = [shortened(row.name, LONGEST_NAME) for row in rows]
    values = [rule, *include, *(part for row in everything for one in row.estimates for part in one)]
    right = WIDTH - 14 - text_width(row.figure for row in everything)
    left = text_width(shortened(row.name, LONGEST_NAME) for row in everything) + 24
    x, ticks = _axis([value for value in values if value is not None], left, right)
    middles = [TOP + row_height * (index + 0.5) for index in range(len(rows))]
    parts = [text(0, 12, unit), stroke("".join(f"M{x(tick):.1f} {TOP}V{bottom}" for tick in ticks))]
    every = math.ceil((text_width(map(label, ticks)) + 6) / (x(ticks[1]) - x(ticks[0])))
    parts += [text(x(tick), TOP - 5, label(tick), "middle") for tick in ticks[::every]]
    parts.append(stroke("".join(f"M{x.start:.0f} {middle}H{right:.0f}" for middle in middles), width=0.6))
    if rule is not None:
        parts.append(stroke(f"M{x(rule):.1f} {TOP}V{bottom}", MUTED, is_dashed=True))
    for row, name, middle in zip(rows, names, middles, strict=True):
        weight = ' font-weight="700"' if row.is_total else ""
        parts.append(text(x.start - 10, middle + 4, name, "end", INK, weight))
        if row.figure:
            parts.append(text(WIDTH - 2, middle + 4, row.figure, "end", INK, weight))
    for index, (_, style) in reversed(list(enumerate(series))):
        parts.append(_series([row.estimates[index] for row in rows], middles, x, style))
    legend = [(Style(style.colour, style.mark, "none").swatch(), name) for name, style in series if name]
    return Chart(picture(parts, WIDTH, bottom + 4, unit), legend)


def _axis(values: Sequence[float], start: float, end: float) -> tuple[Scale, list[float]]:
    """It ends just past the values, since a narrow plot has no room to run on to a round number."""
    ticks = round_ticks(values, 6)
    if are_alike(values):
        return Scale(ticks[0], ticks[-1], start, end), ticks
    margin = 0.04 * (max(values) - min(values))
    low, high = max(ticks[0], min(values) - margin), min(ticks[-1], max(values) + margin)
    return Scale(low, high, start, end), [tick for tick in ticks if low <= tick <= high]


def _series(estimates: Sequence[Estimate], middles: Sequence[float], x: Scale, style: Style) -> str:
    whiskers, points = "", []
    for (value, low, high), middle in zip(estimates, middles, strict=True):
        if low is not None and high is not None:
            whiskers += f"M{x(low):.1f} {middle}H{x(high):.1f}"
        if value is not None:
            points.append((x(value), middle))
    interval = stroke(whiskers, GRID, 9) if style.mark == "tick" else stroke(whiskers, style.colour, 1.6)
    return interval + style.marks(points)
