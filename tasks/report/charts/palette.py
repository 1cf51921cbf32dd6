"""Colours and marks. Series differ in shape as well as colour, so they survive a black-and-white printer."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

# Okabe and Ito's colours, which people with any common colour-vision deficiency can tell apart.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = "#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9"
INK, MUTED, GRID, NO_DATA = "#1c2733", "#566370", "#dde3e8", "#a8a8a8"

# Ordered by lightness, which every reader sees.
BLUES = ("#eff6fb", "#bdd9ec", "#74b0d6", "#2f7fb8", "#0b4a80")
WARM_TO_COOL = ("#7f2f00", "#d55e00", "#f3b778", "#dcebf5", "#74b0d6")

_OUTLINES = {
    "circle": "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0",
    "square": "m-2.8-2.8h5.6v5.6h-5.6z",
    "triangle": "m0-3.8l3.7 6.6h-7.4z",
    "diamond": "m0-4l4 4l-4 4l-4-4z",
    "wedge": "m0 3.8l3.7-6.6h-7.4z",
    "cross": "m-1.2-4h2.4v2.8h2.8v2.4h-2.8v2.8h-2.4v-2.8h-2.8v-2.4h2.8z",
    "tick": "m-.8-5h1.6v10h-1.6z",
    "ring": "m-6 0a6 6 0 1 0 12 0a6 6 0 1 0-12 0",
}


@dataclass(frozen=True)
class Style:
    """How a series is drawn. `line` is solid, dashed or none; `mark` is a shape or none."""

    colour: str
    mark: str = "none"
    line: str = "solid"

    def marks(self, points: Sequence[tuple[float, float]]) -> str:
        if self.mark == "none" or not points:
            return ""
        outline = _OUTLINES[self.mark]
        path = "".join(f"M{x:.1f} {y:.1f}{outline}" for x, y in points)
        if self.mark == "ring":
            return f'<path d="{path}" fill="none" stroke="{self.colour}" stroke-width="1.3"/>'
        return f'<path d="{path}" fill="{self.colour}"/>'

    def stroke(self, path: str) -> str:
        if self.line == "none":
            return ""
        dashes = ' stroke-dasharray="5 3"' if self.line == "dashed" else ""
        return f'<path d="{path}" fill="none" stroke="{self.colour}" stroke-width="1.8"{dashes}/>'

    def swatch(self) -> str:
        band = f'<path d="M0 7h24" stroke="{GRID}" stroke-width="9"/>' if self.mark == "tick" else ""
        drawing = band + self.stroke("M0 7h24") + self.marks([(12, 7)])
        return f'<svg width="24" height="14" aria-hidden="true">{drawing}</svg>'


SERIES = (
    Style(BLUE, "circle"),
    Style(VERMILION, "square"),
    Style(GREEN, "triangle"),
    Style(PURPLE, "diamond"),
    Style(ORANGE, "wedge"),
    Style(SKY, "cross"),
)
FLAGGED = Style(INK, "ring", "none")


@dataclass(frozen=True)
class Classes:
    """Ranges of a value, each with its colour and label. A value on a break is in the class above."""

    breaks: Sequence[float]
    colours: Sequence[str]
    labels: Sequence[str]
    no_data_label: str

    def colour(self, value: float | None) -> str:
        return NO_DATA if value is None else self.colours[bisect_right(self.breaks, value)]

    def legend(self, has_gaps: bool) -> list[tuple[str, str]]:
        entries = list(zip(self.colours, self.labels, strict=True))
        entries += [(NO_DATA, self.no_data_label)] * has_gaps
        box = '<svg width="16" height="14" aria-hidden="true"><rect width="16" height="14" fill="{}"/></svg>'
        return [(box.format(colour), label) for colour, label in entries]


def is_dark(colour: str) -> bool:
    red, green, blue = bytes.fromhex(colour[1:])
    return 0.299 * red + 0.587 * green + 0.114 * blue < 135
