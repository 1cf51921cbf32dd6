"""Which rows of an input table are in force."""

from collections.abc import Iterable

from ..schemas.columns import PROVENANCE
from ..schemas.declaration import Table
from ..schemas.sql import literal, literals, quoted

# These queries need two relations: `active_sources` (source_id, sequence) and, for a table that names
# areas, `area_names`.


def resolved_key(table: Table) -> list[str]:
    if not table.names_areas:
        return table.key_names
    return ["area_id" if name == "area" else name for name in table.key_names if name != "parent"]


def all_rows(table: Table, countries: Iterable[str]) -> str:
    """Every row of the active sources, with its area resolved."""
    names = [*resolved_key(table), *(column.name for column in table.values + PROVENANCE), "sequence"]
    areas = f"""
        join (select * from area_names where input_table = {literal(table.name)})
        using (country, source_id, area, parent)"""
    return f"""
        select {", ".join(map(quoted, names))}
        from {quoted(table.name)} join active_sources using (source_id) {areas if table.names_areas else ""}
        where country in ({literals(countries)})"""


def without_conflicts(table: Table, rows: str) -> str:
    """One row for each key and source. Where two spellings of an area disagree, neither value is used."""
    values = [quoted(column.name) for column in table.values]
    merged = [f"case when min({name}) = max({name}) then min({name}) end as {name}" for name in values]
    return f"""
        select {", ".join([*map(quoted, resolved_key(table)), *merged])}, source_id,
            arg_min(source_sheet, source_row) as source_sheet, min(source_row) as source_row, sequence
        from ({rows}) group by all"""


def latest_rows(table: Table, rows: str) -> str:
    """One row for each key. Each value is the latest that is not blank, so a blank never erases one.

    A `dated` value comes with its own `_sequence` and `_source_id`.
    """
    values = [quoted(column.name) for column in table.values]
    latest = [f"arg_max({name}, sequence) as {name}" for name in values]
    rank = f"sequence + case when {_has_own_value(table)} then 1e9 else 0 end"
    origin = [
        f"arg_max_null({name}, {rank}) as {name}" for name in [*(c.name for c in PROVENANCE), "sequence"]
    ]
    origin += [
        f"arg_max({name}, sequence) filter ({quoted(value)} is not null) as {quoted(f'{value}_{name}')}"
        for value in table.dated
        for name in ("sequence", "source_id")
    ]
    key = ", ".join(map(quoted, resolved_key(table)))
    return f"select {key}, {', '.join(latest + origin)} from ({rows}) as candidates group by {key}"


def without_bare_asides(table: Table, rows: str) -> str:
    """Without the rows that hold nothing but what others say."""
    has_no_aside = " and ".join(f"{quoted(name)} is null" for name in table.asides)
    return f"select * from ({rows}) as in_force where {_has_own_value(table)} or ({has_no_aside})"


def _has_own_value(table: Table) -> str:
    own = [quoted(column.name) for column in table.values if column.name not in table.asides]
    return " or ".join(f"{name} is not null" for name in own) or "true"
