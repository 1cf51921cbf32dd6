"""What all charts share: scales, axes and text. Whatever a user may have written goes through `escape`."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from html import escape
from typing import NamedTuple

from .palette import GRID, INK, MUTED

WIDTH = 420
FONT_SIZE = 12
CHARACTER_WIDTH = 6.6

Format = Callable[[float], str]


class Estimate(NamedTuple):
    """A value, with its interval where it has one."""

    value: float | None
    low: float | None = None
    high: float | None = None

    @property
    def point(self) -> "Estimate":
        return Estimate(self.value)


@dataclass(frozen=True)
class Chart:
    """An SVG picture, and its legend as pairs of an SVG swatch and a label in plain text."""

    svg: str
    legend: Sequence[tuple[str, str]] = ()


@dataclass(frozen=True)
class Scale:
    """Maps values from `low` to `high` on to positions from `start` to `end`."""

    low: float
    high: float
    start: float
    end: float

    def __call__(self, value: float) -> float:
        return self.start + (value - self.low) / (self.high - self.low) * (self.end - self.start)


def are_alike(values: Sequence[float]) -> bool:
    """Whether they differ by rounding at most, and so span no axis."""
    return not values or max(values) - min(values) <= 1e-9 * abs(max(values))


def round_ticks(values: Iterable[float | None], count: int = 5) -> list[float]:
    """About `count` multiples of 1, 2 or 5 times a power of ten, which span the values."""
    known = [value for value in values if value is not None and math.isfinite(value)] or [0.0]
    low, high = min(known), max(known)
    if are_alike(known):
        margin = abs(high) / 10 or 1
        low, high = low - margin, high + margin
    rough = (high - low) / count
    power = 10 ** math.floor(math.log10(rough))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough * 0.85)
    return [index * step for index in range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)]


def text(x: float, y: float, words: str, anchor: str = "start", colour: str = MUTED, extra: str = "") -> str:
    return (
        f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}" fill="{colour}"{extra}>{escape(words)}</text>'
    )


def tooltip(words: str) -> str:
    return f"<title>{escape(words)}</title>"


def shortened(words: str, limit: int) -> str:
    return words if len(words) <= limit else words[: limit - 1] + "…"


def text_width(labels: Iterable[str]) -> float:
    return CHARACTER_WIDTH * max(map(len, labels), default=0)


def stroke(path: str, colour: str = GRID, width: float = 1, is_dashed: bool = False) -> str:
    dashes = ' stroke-dasharray="3 3"' if is_dashed else ""
    return f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="{width}"{dashes}/>' if path else ""


def value_axis(
    values: Iterable[float | None],
    label: Format,
    unit: str,
    height: float,
    top: float = 26,
    least_left: float = 0,
) -> tuple[Scale, float, str]:
    """A vertical axis with its grid and unit. Returns the scale, the plot's left edge and the drawing."""
    ticks = round_ticks(values, 5 if height > 180 else 4)
    labels = [label(tick) for tick in ticks]
    left = max(text_width(labels) + 10, least_left)
    scale = Scale(ticks[0], ticks[-1], height - 24, top)
    parts = [
        stroke("".join(f"M{left:.0f} {scale(tick):.1f}H{WIDTH - 4}" for tick in ticks)),
        text(0, 12, unit),
    ]
    parts += [
        text(left - 6, scale(tick) + 4, words, "end") for tick, words in zip(ticks, labels, strict=True)
    ]
    return scale, left, "".join(parts)


def picture(parts: Iterable[str], width: float, height: float, description: str) -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:.0f} {height:.0f}" role="img" '
        f'aria-label="{escape(description)}" font-family="inherit" font-size="{FONT_SIZE}" fill="{INK}">'
        + "".join(parts)
        + "</svg>"
    )
