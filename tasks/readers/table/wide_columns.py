"""Headers that hold values: years, months, vaccines or sexes across the columns."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from ...common.indicators import indicator_code
from ...common.periods import DateOrder, date_order_of, period_code, year_of
from ...common.text import cell_text
from .layout import Field

_MEASURE = ""
_JOINTS = re.compile(r"[\s_:/(),.-]+|(?<=[^\W\d_])(?=(?:19|20)\d\d$)")
# R and Stata put a letter before a name that starts with a digit.
_PREFIXED_YEAR = re.compile(r"^(?:[xy]|yr)_?(?=\d{4})", re.IGNORECASE)
_LONGEST_TITLE = 60


@dataclass(frozen=True)
class Spread:
    """A column that holds `field` for the `keys` that its header gives, such as the year 2019."""

    position: int
    field: str
    keys: Mapping[str, str]


def spread_columns(
    headers: Mapping[int, Sequence[Any]], keys: Sequence[Field], measure_of: Callable[[Any], str | None]
) -> list[Spread]:
    """The columns whose headers give the same key fields. `field` is empty where a header names none."""
    if not keys or not headers:
        return []
    order = date_order_of(cell for cells in headers.values() for cell in cells)

    def whole(cell: Any) -> dict[str, str] | None:
        if measure := measure_of(cell):
            return {_MEASURE: measure}
        text = cell_text(cell)
        return next(({key.name: value} for key in keys if (value := key_value(key, text, order))), None)

    def meaning(cell: Any, splits: int = 2) -> dict[str, str] | None:
        found = whole(cell)
        if not isinstance(cell, str) or len(cell) > _LONGEST_TITLE or not splits:
            return found
        for joint in _JOINTS.finditer(cell):
            left = whole(cell[: joint.start()])
            right = left and meaning(cell[joint.end() :].rstrip(")"), splits - 1)
            # "BCG doses" is a vaccine's name as a whole, but says more in two parts.
            if left and right and not left.keys() & right.keys() and (not found or _MEASURE in left | right):
                return left | right
        return found

    columns = []
    for position, cells in headers.items():
        # An upper row may be a mere caption, but the lowest must mean something.
        found = (len(cells) > 1 and whole(" ".join(map(cell_text, cells)))) or meaning(cells[-1])
        if found:
            for cell in reversed(cells[:-1]):
                found = (meaning(cell) or {}) | found
            measure = found.pop(_MEASURE, "")
            columns += [Spread(position, measure, found)] if found else []
    shapes = Counter(frozenset(column.keys) for column in columns)
    usual = max(shapes, key=lambda shape: (len(shape), shapes[shape]), default=None)
    return [column for column in columns if frozenset(column.keys) == usual]


@lru_cache(maxsize=20_000)
def key_value(key: Field, title: str, order: DateOrder | None = None) -> str | None:
    """The year, period or code that a header or a sheet's name gives for a key field."""
    text = _PREFIXED_YEAR.sub("", title)
    if "%" in text and key.type not in ("year", "period"):
        return None
    if key.choices or key.parse:
        return key.choice_for(text)
    if key.type == "period":
        return period_code(text, order)
    if key.type == "year" or key.is_numeric:
        year = year_of(text)
        return str(year) if year and 1900 <= year < 2200 else None
    return indicator_code(text)
