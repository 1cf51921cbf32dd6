"""A study's results as one page of heat maps, which needs no script and no network."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from html import escape

import pandas as pd

from .charts.canvas import picture, text, text_width
from .charts.palette import BLUES, INK, Classes

COVERAGE = Classes(
    (0.90, 0.93, 0.94, 0.96, 0.97, 0.99),
    ("#7f2f00", "#d55e00", "#f3b778", "#eeeeee", "#bdd9ec", "#74b0d6", "#0b4a80"),
    ("under 90%", "90 to 93%", "93 to 94%", "94 to 96%", "96 to 97%", "97 to 99%", "99% or more"),
    "never defined",
)
SHARE = Classes(
    (0.001, 0.01, 0.05, 0.25),
    BLUES,
    ("under 0.1%", "0.1 to 1%", "1 to 5%", "5 to 25%", "25% or more"),
    "never defined",
)
QUANTITIES = {
    "coverage": ("How often the 95% interval holds the truth, where it is defined", COVERAGE),
    "undefined": ("How often the interval is undefined", SHARE),
    "invalid": ("How often a limit lies outside 0 to 1", SHARE),
}
STYLE = """
body { font: 15px/1.4 system-ui, sans-serif; color: #1c2733; margin: 2em; }
.maps { display: grid; grid-template-columns: repeat(auto-fill, minmax(290px, 1fr)); gap: 1em; }
.maps.wide { grid-template-columns: repeat(auto-fill, minmax(480px, 1fr)); }
figure { margin: 0; break-inside: avoid; }
.legend span { margin-right: 1.2em; white-space: nowrap; }
.legend svg { vertical-align: middle; }
"""


def grid_page(study: pd.DataFrame) -> str:
    """For each pair of sample sizes, a map of each method over true coverage and true readiness."""
    body = ["<p>Across: true coverage. Up: true readiness. Both in per cent.</p>"]
    for quantity, (title, classes) in QUANTITIES.items():
        body += [f"<h2>{title}</h2>", _legend(classes)]
        for (nx, ny), of_size in study.groupby(["nx", "ny"]):
            charts = [
                _grid_map(rows.pivot(index="py", columns="px", values=quantity), classes, str(method))
                for method, rows in of_size.groupby("method")
            ]
            body += [f"<h3>{nx} respondents, {ny} facilities</h3>", _figures(charts, "maps")]
    return _page("Intervals for effective coverage: simple random samples", body)


def clustered_page(study: pd.DataFrame) -> str:
    """For each kind of weights, a map of the scenarios by the methods."""
    named = study.assign(
        scenario=[
            f"{use:.0%}, {ready}, {size}"
            for use, ready, size in study[["use", "readiness", "facilities"]].values
        ]
    )
    body = ["<p>A row is a scenario: the share who use the service, readiness, and facilities sampled.</p>"]
    for quantity, (title, classes) in QUANTITIES.items():
        charts = []
        for weights, rows in named.groupby("weights"):
            table = rows.pivot(index="scenario", columns="method", values=quantity)
            table = table.reindex(rows["scenario"].unique())
            charts.append(
                _map(table, list(table.index), list(table.columns), classes, f"{weights} weights", 72)
            )
        body += [f"<h2>{title}</h2>", _legend(classes), _figures(charts, "maps wide")]
    return _page("Intervals for effective coverage: a clustered survey", body)


def _grid_map(table: pd.DataFrame, classes: Classes, title: str) -> str:
    table = table.iloc[::-1]
    columns = [f"{100 * share:g}" if place % 3 == 0 else "" for place, share in enumerate(table.columns)]
    return _map(table, [f"{100 * share:g}" for share in table.index], columns, classes, title, 13)


def _map(
    table: pd.DataFrame, rows: Sequence[str], columns: Sequence[str], classes: Classes, title: str, cell: int
) -> str:
    """An SVG, with one path for each colour. `cell` is a cell's width."""
    left, top, height = text_width(rows) + 12, 22, 13
    bottom = top + height * len(rows)
    paths = defaultdict(list)
    parts = [text(left, 14, title, colour=INK, extra=' font-weight="bold"')]
    for row, values in enumerate(table.to_numpy().tolist()):
        middle = top + height * (row + 0.5)
        parts.append(text(left - 6, middle + 4, rows[row], "end"))
        for column, value in enumerate(values):
            colour = classes.colour(None if math.isnan(value) else value)
            paths[colour].append(f"M{left + cell * column:.0f} {middle}h{cell - 1}")
    parts += [text(left + cell * (at + 0.5), bottom + 13, name, "middle") for at, name in enumerate(columns)]
    parts += [f'<path d="{"".join(d)}" stroke="{c}" stroke-width="{height - 1}"/>' for c, d in paths.items()]
    return picture(parts, left + cell * len(columns) + 4, bottom + 18, title)


def _figures(charts: Iterable[str], style: str) -> str:
    return f'<div class="{style}">{"".join(f"<figure>{chart}</figure>" for chart in charts)}</div>'


def _legend(classes: Classes) -> str:
    entries = "".join(f"<span>{swatch} {escape(label)}</span> " for swatch, label in classes.legend(False))
    return f'<p class="legend">{entries}</p>'


def _page(title: str, body: Iterable[str]) -> str:
    head = (
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{title}</title><style>{STYLE}</style>'
    )
    return "\n".join([head, f"<h1>{title}</h1>", *body, "</html>"])
