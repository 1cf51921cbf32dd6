"""A few bars, each with its interval."""

import textwrap
from collections.abc import Sequence

from .canvas import CHARACTER_WIDTH, WIDTH, Chart, Estimate, Format, picture, stroke, text, value_axis
from .palette import BLUES, INK

PLOT_HEIGHT = 225
LINE_HEIGHT = 13


def bar_chart(
    bars: Sequence[tuple[str, Estimate]],
    label: Format,
    unit: str,
    state: Format,
    include: Sequence[float] = (),
) -> Chart:
    """`label` words the axis and `state` each bar's value. A bar with no value is shown as a dash."""
    values = [0, *include, *(part for _, estimate in bars for part in estimate)]
    y, left, axis = value_axis(values, label, unit, PLOT_HEIGHT, top=38)
    slot = (WIDTH - 4 - left) / len(bars)
    names = [textwrap.wrap(name, int(slot / CHARACTER_WIDTH) - 1, break_long_words=False) for name, _ in bars]
    parts = [axis]
    for index, (_, (value, low, high)) in enumerate(bars):
        centre = left + slot * (index + 0.5)
        if value is not None:
            outline = f"M{centre - 0.3 * slot:.1f} {y(0):.1f}V{y(value):.1f}h{0.6 * slot:.1f}V{y(0):.1f}z"
            parts.append(f'<path d="{outline}" fill="{BLUES[2]}"/>')
        if low is not None and high is not None and high > low:
            parts.append(stroke(f"M{centre - 4:.1f} {y(low):.1f}h8m-4 0V{y(high):.1f}m-4 0h8", INK, 1.2))
        figure = "–" if value is None else state(value)
        parts.append(
            text(centre, y(max(value or 0, high or 0)) - 5, figure, "middle", INK, ' font-weight="600"')
        )
        parts += [
            text(centre, PLOT_HEIGHT - 8 + LINE_HEIGHT * line, words, "middle")
            for line, words in enumerate(names[index])
        ]
    height = PLOT_HEIGHT + LINE_HEIGHT * (max(map(len, names)) - 1)
    return Chart(picture(parts, WIDTH, height, unit))
