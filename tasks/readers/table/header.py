"""Finding a layout's header among titles, and which column holds which field."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from ...common.text import cell_text, fold
from ..contract import SourceFile
from .cell_values import column_letters
from .layout import Layout
from .options import COLUMN_PREFIX, VALUE_PREFIX, header_rows
from .sheet import Sheet
from .wide_columns import Spread, key_value, spread_columns

DEEPEST_HEADER = 3

THOUSANDS = re.compile(
    r"[(\[,]\s*(in |en |x ?)?(thousands?|milliers|['’]?000s?|1[ ,.]?000s?)\s*[)\]]?$", re.I
)
_UNIT = re.compile(
    r"[(\[]\s*(in |en )?(%|n|no\.?|number|nombre|count|persons|people|personnes|per ?cent|optional"
    r"|iso ?3?|name|nom|yyyy(-mm)?|years|ans|(per|pour) 1[ ,]?000[a-z ]*)\s*[)\]]$",
    re.IGNORECASE,
)


@dataclass
class Header:
    """One reading of a sheet's header, whose last row is `row`.

    `columns` gives the position of each field that has a column of its own, and `constants` the value of each
    that an option stands in for. `measure` is the column that says which field a row's spread cells hold.
    """

    sheet: Sheet
    row: int
    titles: list[str]
    columns: dict[str, int] = field(default_factory=dict)
    constants: dict[str, str] = field(default_factory=dict)
    repeats: dict[str, list[int]] = field(default_factory=dict)
    spread: list[Spread] = field(default_factory=list)
    measure: int | None = None
    measures: set[str] = field(default_factory=set)
    names_measures: bool = False
    has_bare_spread: bool = False
    stated: dict[str, int] = field(default_factory=dict)
    from_sheet_name: dict[str, str] = field(default_factory=dict)

    @property
    def found(self) -> set[str]:
        across = {name for column in self.spread for name in (column.field, *column.keys)}
        return {*self.columns, *self.constants, *across, *self.measures}

    @property
    def used(self) -> list[int]:
        measure = [] if self.measure is None else [self.measure]
        return sorted({*self.columns.values(), *(column.position for column in self.spread), *measure})

    @property
    def unused(self) -> list[int]:
        used = set(self.used)
        return [at for at, title in enumerate(self.titles) if title and at not in used]

    def title(self, position: int) -> str:
        return self.titles[position] or column_letters(position)

    def lacking(self, layout: Layout) -> list[tuple[str, ...]]:
        """Each group of fields of which one is needed and none was found."""
        groups = [(field.name,) for field in layout.fields if field.required] + list(layout.one_of)
        found = self.found
        return [group for group in groups if not found.intersection(group)]


def find_header(file: SourceFile, layout: Layout, sheet: Sheet) -> Header:
    """The reading that lacks least and uses most columns; of equals, the shallowest and then the first."""
    head = sheet.head
    if sheet.first_row == 0:
        spans = [range(1)]
    elif stated := header_rows(file):
        spans = [range(stated.start - 1, stated.stop - 1)] if stated[-1] <= len(head) else []
    else:
        names = header_keys(layout).keys() | {fold(value) for value in file.options.values()}
        named = [
            at for at, row in enumerate(head) if any(key_of(c) in names for c in row if isinstance(c, str))
        ]
        spans = [
            range(top, top + depth)
            for depth in range(1, DEEPEST_HEADER + 1)
            for top in range(len(head) - depth + 1)
            if any(top <= at < top + depth for at in named[:5])
        ]
    readings = [_read_header(file, layout, sheet, span) for span in spans]
    blank = Header(sheet, 0, [], constants=_constants(file, layout))
    return min(readings, key=lambda header: (len(header.lacking(layout)), -len(header.used)), default=blank)


@lru_cache(maxsize=50_000)
def key_of(title: str) -> str:
    """A header without its case, accents, spacing, or a unit in brackets."""
    return fold(THOUSANDS.sub("", _UNIT.sub("", title)))


@lru_cache(maxsize=256)
def header_keys(layout: Layout) -> dict[str, list[tuple[int, str]]]:
    """For each header, the fields that it may mean, each with its rank among that field's names."""
    keys: dict[str, list[tuple[int, str]]] = {}
    for wanted in layout.fields:
        for rank, title in enumerate(wanted.headers):
            keys.setdefault(key_of(title), []).append((rank, wanted.name))
    return keys


def measure_named(layout: Layout, cell: object) -> str | None:
    """The numeric field that a header or a cell names."""
    meanings = header_keys(layout).get(key_of(cell_text(cell)), ())
    return next((name for _, name in sorted(meanings) if layout[name].is_numeric), None)


def _read_header(file: SourceFile, layout: Layout, sheet: Sheet, span: range) -> Header:
    parts = column_parts(sheet.head[span.start : span.stop])
    titles = [" ".join(map(cell_text, column)) for column in parts]
    header = Header(sheet, span[-1] + sheet.first_row, titles)
    stated = header.stated = _stated_columns(file, layout, titles, parts)
    header.columns = stated | _named_columns(layout, titles, parts, stated, header.repeats)
    needed = {field.name for field in layout.fields if field.required and not field.is_numeric}
    # Looking across the columns is slow, and of no use where the other keys are lacking.
    lacking = needed - {*layout.across, *header.columns, *_constants(file, layout), "country"}
    if layout.across and not lacking:
        _add_spread(header, layout, parts, sheet.head[span.stop :], file.options.get("cells") or sheet.name)
    found = header.found
    header.constants = {
        name: value
        for name, value in _constants(file, layout).items()
        if name not in found or VALUE_PREFIX + name in file.options
    }
    for key in map(layout.__getitem__, set(layout.across[:-1]) - found):
        if key.type in ("year", "period", "indicator") and (value := key_value(key, sheet.name or "")):
            header.from_sheet_name[key.name] = value
    header.constants |= header.from_sheet_name
    header.columns = {name: at for name, at in header.columns.items() if name not in header.constants}
    return header


def column_parts(rows: Sequence[Sequence[Any]]) -> list[list[Any]]:
    """Each column's cells from the top down. A merged cell's text is only in its first column."""
    columns: list[list[Any]] = []
    spanning: list[Any] = [None] * len(rows)
    for cells in zip(*rows, strict=True):
        own = [depth for depth, cell in enumerate(cells) if cell is not None]
        spanning = [*spanning[: own[0]], *cells[own[0] :]] if own else [None] * len(rows)
        columns.append([cell for cell in spanning if cell is not None])
    return columns


def _named_columns(
    layout: Layout,
    titles: list[str],
    parts: list[list[Any]],
    stated: dict[str, int],
    repeats: dict[str, list[int]],
) -> dict[str, int]:
    keys, order = header_keys(layout), layout.names
    claims = sorted(
        (rank > 0, order.index(name), rank, at, name)
        for at, column in enumerate(parts)
        if column and at not in stated.values()
        for rank, name in keys.get(key_of(titles[at])) or keys.get(key_of(cell_text(column[-1])), ())
        if name not in stated
    )
    columns: dict[str, int] = {}
    ranks: dict[str, int] = {}
    for _, _, rank, at, name in claims:
        if at in columns.values():
            continue
        if name not in columns:
            columns[name], ranks[name] = at, rank
        elif rank == ranks[name]:
            repeats.setdefault(name, [columns[name]]).append(at)
    return columns


def _stated_columns(
    file: SourceFile, layout: Layout, titles: list[str], parts: list[list[Any]]
) -> dict[str, int]:
    """The columns that options name, by header or else by letter."""
    columns = {}
    for name in layout.names:
        if given := file.options.get(COLUMN_PREFIX + name) or file.options.get(name):
            spellings = (
                titles,
                [cell_text(column[-1]) if column else "" for column in parts],
                [column_letters(at) for at in range(len(titles))] if given.isupper() else [],
            )
            found = [
                at for names in spellings for at, title in enumerate(names) if fold(title) == fold(given)
            ]
            if found:
                columns[name] = found[0]
    return columns


def _constants(file: SourceFile, layout: Layout) -> dict[str, str]:
    stand_ins = {"country": file.country, "year": file.year}
    values = {name: file.options.get(VALUE_PREFIX + name, stand_ins.get(name)) for name in layout.names}
    return {name: str(value) for name, value in values.items() if value is not None}


def _add_spread(
    header: Header, layout: Layout, parts: list[list[Any]], body: list[list[Any]], caption: str | None
) -> None:
    *key_names, default = layout.across
    keys = [layout[name] for name in key_names if name not in header.columns]
    taken = {
        at for name, at in header.columns.items() if name in header.stated or not layout[name].is_numeric
    }
    free = {at: column for at, column in enumerate(parts) if column and at not in taken}
    spread = spread_columns(free, keys, lambda cell: measure_named(layout, cell))
    positions = {column.position for column in spread}
    columns = {name: at for name, at in header.columns.items() if at not in positions}
    if spread and default in columns and not any(layout[key].required for key in spread[0].keys):
        # A total beside its parts: population, male, female.
        spread.append(Spread(columns.pop(default), default, {}))
    spread = [column for column in spread if (column.field or default) not in columns]
    if not spread:
        return
    if not any(column.field for column in spread):
        for at in free.keys() - positions:
            named = [measure_named(layout, row[at]) for row in body if isinstance(row[at], str)]
            if len(set(named) - {None}) > 1 and named.count(None) < len(named) / 2:
                header.measure, header.measures = at, {name for name in named if name}
    if header.measure is None and not any(column.field for column in spread):
        if own := measure_named(layout, caption):
            # The table is about one field alone, so the others are not lacking.
            default, header.measures = (
                own,
                {field.name for field in layout.fields if field.is_numeric and field.blank},
            )
        elif not default:
            header.has_bare_spread = True
            return
    header.names_measures = bool(header.measures) or any(column.field for column in spread)
    default = default or min(header.measures, default="")
    spread = [column for column in spread if column.field or default]
    header.spread = [Spread(column.position, column.field or default, column.keys) for column in spread]
    header.columns = {name: at for name, at in columns.items() if at != header.measure}
    header.repeats = {name: places for name, places in header.repeats.items() if name in header.columns}
