"""Finding a pivot table's header, and which of its columns name the rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ...common.text import cell_text, fold
from ..contract import SourceFile
from ..table import peek

STEMS = {
    "period": ("period", "periode", "periodo"),
    "area": (
        "organisationunit",
        "organizationunit",
        "orgunit",
        "unitedorganisation",
        "uniteorganisationnelle",
    ),
    "element": ("data", "donnees", "dados"),
    "option_combo": ("categoryoptioncombo",),
}
DIMENSIONS = {stem: dimension for dimension, stems in STEMS.items() for stem in stems}
ASPECT = re.compile(r"(.+?)(id|name|code|description)?")
LEVEL = re.compile(r"org(?:anisation)?unitlevel(\d+)")


@dataclass(frozen=True)
class Columns:
    """Positions: of each row dimension's id, name and code; of the hierarchy's levels; and of the values."""

    dimensions: dict[str, dict[str, int]]
    levels: list[int]
    values: dict[int, str]


def columns_of(cells: Sequence[object]) -> Columns | None:
    headers = [cell_text(cell) for cell in cells]
    folded = [fold(header) for header in headers]
    names = set(folded)
    dimensions: dict[str, dict[str, int]] = {}
    levels, values = {}, {}
    for at, name in enumerate(folded):
        stem, aspect = found.groups() if (found := ASPECT.fullmatch(name)) else ("", None)
        if level := LEVEL.fullmatch(name):
            levels[int(level[1])] = at
        elif stem in DIMENSIONS or (f"{stem}id" in names and {stem, f"{stem}name"} & names):
            dimensions.setdefault(DIMENSIONS.get(stem, stem), {})[aspect or "name"] = at
        elif headers[at]:
            values[at] = headers[at]
    is_marked = {"periodname", "organisationunitname", "dataname"} & names or levels
    is_marked = is_marked or any(
        {"id", "name"} <= dimensions.get(name, {}).keys() for name in ("period", "area")
    )
    is_marked = is_marked or (len(dimensions.keys() & STEMS) > 1 and not {"value", "valeur", "valor"} & names)
    if not is_marked or "indicator" in names or not (values and dimensions.keys() & STEMS):
        return None
    return Columns(dimensions, [levels[level] for level in sorted(levels)], values)


def pivot_sheets(file: SourceFile) -> list[str | None]:
    look = peek(file)
    if look.format not in ("csv", "workbook"):
        return []
    return [sheet.name for sheet in look.chosen_sheets() if any(map(columns_of, sheet.head))]
