"""Whether a file has a layout, on which sheets, and what it lacks if not."""

from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches

from ....schemas.errors import Fault, InputError, nearest_name
from ...common.text import cell_text, words_of
from ..contract import SourceFile
from .cell_values import column_letters
from .first_look import peek
from .header import Header, find_header, key_of
from .layout import Layout
from .options import COLUMN_PREFIX, VALUE_PREFIX

# No plain layout is saved as a survey's thousands of variables, and looking at those is slow.
_MOST_VARIABLES = 300


def matches(file: SourceFile, layout: Layout) -> bool:
    """Whether a sheet has the layout's columns. It may lack the country, which --country can give."""
    return bool(matching_headers(file, layout))


def matching_headers(file: SourceFile, layout: Layout) -> list[Header]:
    """The headers by which the file is recognised, for a reader that has more to ask of them."""
    if len(peek(file).variable_labels) > _MOST_VARIABLES and file.kind != layout.kind:
        return []
    return [header for header in headers_of(file, layout) if _is_recognised(file, layout, header)]


def headers_of(file: SourceFile, layout: Layout) -> list[Header]:
    """The best reading of each sheet's header, however poor."""
    key = (Header, layout, file.country, file.year)
    if key not in file.cache:
        file.cache[key] = [find_header(file, layout, sheet) for sheet in peek(file).chosen_sheets()]
    return file.cache[key]


def complete_headers(file: SourceFile, layout: Layout) -> list[Header]:
    """The headers of the sheets to read. Raises InputError if there is none."""
    _check_field_options(file, layout)
    peek(file).sheet()
    headers = headers_of(file, layout)
    complete = [header for header in headers if header.used and not header.lacking(layout)]
    if not complete:
        nearest = min(headers, key=lambda header: (len(header.lacking(layout)), -len(header.used)))
        raise InputError(file.name, _lacks(layout, nearest))
    # A sheet that needs --year to be complete is not meant, if another says its own years.
    given = [len(header.constants) - len(header.from_sheet_name) for header in complete]
    complete = [header for header, count in zip(complete, given, strict=True) if count == min(given)]
    if faults := [fault for header in complete for fault in _doubts(file, layout, header)]:
        raise InputError(file.name, faults)
    read = {header.sheet.name for header in complete}
    if "sheet" not in file.options and (others := [name for name in peek(file).sheets if name not in read]):
        file.note(f"Sheets that are hidden, or lack the columns of {layout.kind}: {', '.join(others)}.")
    return complete


def near_miss(file: SourceFile, layouts: Sequence[Layout]) -> list[Fault]:
    """Why a file that nothing recognises is not of the layout that it most resembles, if it resembles one."""
    look = peek(file)
    if look.format == "other":
        return [Fault("it is not a table", "Open it in a spreadsheet program, and save it as .xlsx or CSV")]
    if len(look.variable_labels) > _MOST_VARIABLES:
        return []
    near = [
        (len(header.columns) - len(header.lacking(layout)), layout, header)
        for layout in layouts
        for header in headers_of(file, layout)
        if 0 < len(header.lacking(layout)) <= 2
        and len(header.columns) >= max(3, len(header.unused))
        and _is_named(layout, header)
    ]
    if not near:
        possible = [
            layout.kind
            for layout in layouts
            for header in headers_of(file, layout)
            if header.spread and not header.lacking(layout)
        ]
        problem = "nothing says what the figures across the columns are"
        return [Fault(problem, f"Name the kind, as in --kind {possible[0]}")] if possible else []
    _, layout, header = max(near, key=lambda candidate: candidate[0])
    return [
        replace(fault, problem=f"it looks like {layout.kind}, but {fault.problem}")
        for fault in _lacks(layout, header)
    ]


def _is_recognised(file: SourceFile, layout: Layout, header: Header) -> bool:
    is_named = _is_named(layout, header)
    if header.has_bare_spread and is_named:
        return not _is_excluded(layout, header)
    if not header.used or any(group != ("country",) for group in header.lacking(layout)):
        return False
    if _is_excluded(layout, header):
        return False
    return not header.spread or is_named or file.kind == layout.kind or _spread_tells_kind(layout, header)


def _is_named(layout: Layout, header: Header) -> bool:
    """Whether it has a column that is particular to the layout."""
    return any(layout[name].required for name in header.columns.keys() - {"country", "area", "year"})


def _spread_tells_kind(layout: Layout, header: Header) -> bool:
    """Figures under bare years could be anything, unless a title or a split by sex or age tells."""
    meanings = {(column.field, *column.keys.items()) for column in header.spread}
    # A row of figures can pass for ages or years, but seldom without repeating one.
    if len(meanings) < len(header.spread):
        return False
    above = header.sheet.head[: max(0, header.row - 1)]
    title = {word for row in above for cell in row for word in words_of(cell_text(cell))[:1]}
    is_split = not {"sex", "age_group"}.isdisjoint(header.found) and len(meanings) > 1
    return header.names_measures or is_split or layout.across[-1] in title


def _is_excluded(layout: Layout, header: Header) -> bool:
    return not set(map(key_of, layout.without)).isdisjoint(map(key_of, header.titles))


def _lacks(layout: Layout, header: Header) -> list[Fault]:
    sheet, row = header.sheet.name, header.row or None
    if not header.used:
        needed = ", ".join(field.name for field in layout.fields if field.required)
        remedy = "Check its kind, or help with --set header_row=NUMBER or --set column.NAME=HEADER"
        return [Fault(f"no row has the headers of {layout.kind} ({needed})", remedy, sheet)]
    if header.has_bare_spread:
        figures = ", ".join(field.name for field in layout.fields if field.is_numeric)
        remedy = f"Say which with --set cells=NAME ({figures}), or add a column that says it for each row"
        return [Fault("nothing says what the figures across the columns are", remedy, sheet, row)]
    faults = []
    spare = [header.titles[at] for at in header.unused]
    for group in header.lacking(layout):
        name = group[0]
        near = get_close_matches(name, spare, n=1, cutoff=0.5) or ["HEADER"]
        remedy = f'Add it, or say which column holds it: --set "{COLUMN_PREFIX}{name}={near[0]}"'
        if name in ("country", "year"):
            remedy = f"Give it with --{name}, or add the column"
        elif not layout[name].is_numeric:
            remedy += f". If it is the same on every row: --set {VALUE_PREFIX}{name}=VALUE"
        faults.append(Fault(f"there is no column {' or '.join(map(repr, group))}", remedy, sheet, row))
    return faults


def _doubts(file: SourceFile, layout: Layout, header: Header) -> list[Fault]:
    sheet = header.sheet.name
    faults = []
    for name, positions in header.repeats.items():
        letters = list(map(column_letters, positions))
        remedy = f"Remove one, or choose with --set {COLUMN_PREFIX}{name}={letters[0]}"
        problem = f"columns {' and '.join(letters)} could each be {name}"
        faults.append(Fault(problem, remedy, sheet, header.row, header.title(positions[0])))
    for name in layout.names:
        given = file.options.get(COLUMN_PREFIX + name) or file.options.get(name)
        if given and name not in header.stated:
            remedy = f"Its headers are: {', '.join(filter(None, header.titles))}. "
            remedy += f"A value for every row is given with --set {VALUE_PREFIX}{name}=VALUE"
            faults.append(
                Fault(f"no column is headed {given!r}, as --set has it for {name}", remedy, sheet, header.row)
            )
    return faults


def _check_field_options(file: SourceFile, layout: Layout) -> None:
    named = [key.partition(".")[2] for key in file.options if key.startswith((COLUMN_PREFIX, VALUE_PREFIX))]
    for name in [*named, *filled_down(file)]:
        if name not in layout.names:
            remedy = f"Did you mean {nearest_name(name, layout.names)!r}? It has: {', '.join(layout.names)}"
            raise file.refusal(f"--set names {name!r}, which is not a column of {layout.kind}", remedy)


def filled_down(file: SourceFile) -> list[str]:
    return [name.strip() for name in file.options.get("fill_down", "").split(",") if name.strip()]
