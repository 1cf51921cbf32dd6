"""A grid of coloured cells, each with its figure."""

import math
from collections import defaultdict
from collections.abc import Sequence

from .canvas import WIDTH, Chart, picture, shortened, text, text_width
from .palette import INK, Classes, is_dark

LONGEST_NAME = 22
ROW_HEIGHT = 16
TOP = 36
SLANTED_HEIGHT = 62


def heat_map(
    rows: Sequence[str],
    columns: Sequence[str],
    values: Sequence[Sequence[float | None]],
    classes: Classes,
    unit: str,
) -> Chart:
    """`values[row][column]`. Figures are rounded down, so that none is written as if in the class above."""
    names = [shortened(name, LONGEST_NAME) for name in rows]
    left = text_width(names) + 12
    cell = min((WIDTH - left) / len(columns), 70)
    cells: dict[str, list[str]] = defaultdict(list)
    labels = [text(0, 12, unit)]
    top = TOP + (SLANTED_HEIGHT if text_width(columns) > cell + 2 else 0)
    for at, name in enumerate(columns):
        x = left + cell * (at + 0.5)
        slant = f' transform="rotate(35 {x:.0f} {top - 5})"'
        header = shortened(name, LONGEST_NAME)
        labels.append(
            text(x, top - 5, header, "end", extra=slant) if top > TOP else text(x, top - 5, name, "middle")
        )
    for row, name in enumerate(names):
        middle = top + ROW_HEIGHT * (row + 0.5)
        labels.append(text(left - 6, middle + 4, name, "end", INK))
        for column, value in enumerate(values[row]):
            colour, start = classes.colour(value), left + cell * column
            cells[colour].append(f"M{start:.1f} {middle}h{cell - 1:.1f}")
            if value is not None:
                ink = "#fff" if is_dark(colour) else INK
                labels.append(
                    text(start + cell / 2, middle + 4, str(math.floor(value + 1e-9)), "middle", ink)
                )
    grid = [
        f'<path d="{"".join(path)}" stroke="{colour}" stroke-width="{ROW_HEIGHT - 1}"/>'
        for colour, path in cells.items()
    ]
    svg = picture(grid + labels, WIDTH, top + ROW_HEIGHT * len(rows) + 2, unit)
    return Chart(svg, classes.legend(any(None in row for row in values)))
