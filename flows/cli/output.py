"""What a command prints: rows as a table, CSV or JSON, and messages and progress apart from them."""

import csv
import json
import math
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from enum import StrEnum
from itertools import islice

from ...schemas.sql import FORMULA_STARTS

MOST_TABLE_ROWS = 1_000

Row = Sequence[object]


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


def show_rows(columns: Sequence[str], rows: Iterable[Row], format: str = Format.table) -> None:
    {"table": _show_table, "csv": _show_csv, "json": _show_json}[format](columns, rows)


def cell_for_people(value: object) -> str:
    if isinstance(value, float | Decimal):
        number = float(value)
        if not math.isfinite(number):
            return "" if math.isnan(number) else str(number)
        return f"{number:,.0f}" if abs(number) >= 10_000 else f"{number:.5g}"
    if isinstance(value, bool):
        return str(value).lower()
    # A name from a file must not steer the terminal.
    return "" if value is None else "".join(c if c.isprintable() else " " for c in str(value))


def _show_table(columns: Sequence[str], rows: Iterable[Row]) -> None:
    remaining = iter(rows)
    shown = list(islice(remaining, MOST_TABLE_ROWS))
    cells = [[cell_for_people(value) for value in row] for row in (columns, *shown)]
    widths = [max(len(row[at]) for row in cells) for at in range(len(columns))]
    numeric = [any(_is_number(row[at]) for row in shown) for at in range(len(columns))]
    cells.insert(1, [*("-" * width for width in widths[:-1]), "-" * min(widths[-1], 60)])
    for row in cells:
        padded = [
            c.rjust(w) if right else c.ljust(w) for c, w, right in zip(row, widths, numeric, strict=True)
        ]
        print("  ".join(padded).rstrip())
    if next(remaining, None) is not None:
        print(f"These are the first {MOST_TABLE_ROWS:,} rows. --format csv gives them all.", file=sys.stderr)


def _show_csv(columns: Sequence[str], rows: Iterable[Row]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(map(_csv_cell, columns))
    writer.writerows(map(_csv_cell, row) for row in rows)


def _csv_cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and math.isnan(value):
        return None
    return f"'{value}" if isinstance(value, str) and value.startswith(tuple(FORMULA_STARTS)) else value


def _show_json(columns: Sequence[str], rows: Iterable[Row]) -> None:
    names: list[str] = []
    for name in columns:
        # An object cannot hold a name twice, as the result of a join can.
        names.append(
            next(n for n in (name, *(f"{name}_{k}" for k in range(1, len(columns) + 1))) if n not in names)
        )
    opening = "["
    for row in rows:
        values = dict(zip(names, map(_json_value, row), strict=True))
        print(opening, json.dumps(values, ensure_ascii=False, default=str), sep="\n", end="")
        opening = ","
    print("[]" if opening == "[" else "\n]")


def _json_value(value: object) -> object:
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, dict):
        return {str(key): _json_value(inner) for key, inner in value.items()}
    return list(map(_json_value, value)) if isinstance(value, list | tuple) else value


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)


def say(text: str) -> None:
    """A message for the person, apart from the results."""
    print(text, file=sys.stderr, flush=True)


@contextmanager
def progress_line(text: str) -> Iterator[None]:
    """A line for each piece of work. On a terminal it counts the seconds, and goes when the work is done."""
    if not sys.stderr.isatty():
        say(f"{text} ...")
        yield
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    started = time.monotonic()
    with Live(
        console=Console(stderr=True),
        get_renderable=lambda: Text(f"{text} ... {time.monotonic() - started:.0f} s"),
        transient=True,
        redirect_stdout=False,
    ):
        yield
