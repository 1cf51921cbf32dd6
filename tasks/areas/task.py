"""The first steps of a refresh: from the names in all files to one dated hierarchy of areas for each country."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from ...schemas.declaration import Table
from ...schemas.frames import frame_of
from ...schemas.tables.core import (
    AREA_DEFINITIONS,
    AREA_MENTIONS,
    AREA_NAMES,
    BOUNDARIES,
    LISTED_AREAS,
    NAME_FINDINGS,
)
from ..common.countries import country_name
from ..common.step import Results, Step, StepInputs
from .changes.step import CHANGES_STEP
from .listing import Listing, Row, entries_of, units_by_id, with_known_parents
from .nation import NationNames, is_list_of_regions
from .resolution import Resolution, resolve_areas


def resolve(inputs: StepInputs) -> Results:
    files: dict[str, dict[tuple[str, int, str | None], list[Row]]] = defaultdict(lambda: defaultdict(list))
    for table in (AREA_DEFINITIONS, AREA_MENTIONS):
        query = f"select * from {table.name} order by sequence, source_sheet, source_row, area, parent"
        for row in inputs.sql.sql(query).to_arrow_table().to_pylist():
            files[row["country"]][row["source_id"], row["sequence"], row.get("input_table")].append(row)
    results: dict[Table, list[Row]] = {
        table: [] for table in (LISTED_AREAS, AREA_NAMES, BOUNDARIES, NAME_FINDINGS)
    }
    for country in inputs.countries:
        own = inputs.settings.countries.get(country)
        name = (own and own.name) or country_name(country) or country
        definitions = [row for (*_, table), rows in files[country].items() if table is None for row in rows]
        nation, units = NationNames(country, name, definitions), units_by_id(definitions)
        listings = []
        for (source_id, sequence, table), rows in files[country].items():
            names_nation = partial(nation.includes, is_list_of_regions=is_list_of_regions(rows))
            listed = rows if table else with_known_parents(rows, units)
            entries = entries_of(listed, names_nation, defines=table is None)
            listings.append(
                Listing(source_id, inputs.file_names.get(source_id, source_id), sequence, table, entries)
            )
        for table, row in _rows_of(resolve_areas(country, name, listings)):
            results[table].append({"country": country, **row})
    return {table: frame_of(table, rows) for table, rows in results.items()}


def _rows_of(resolution: Resolution) -> Iterator[tuple[Table, Row]]:
    ids = resolution.tree.ids()
    for area, area_id in ids.items():
        yield LISTED_AREAS, {
            "area_id": area_id,
            "area": area.name,
            "area_level": area.level,
            "parent_area_id": ids[area.parent] if area.parent else None,
            "code": next(iter(area.codes), None),
            "valid_from": area.fact("valid_from"),
            "valid_to": area.fact("valid_to"),
            "is_defined": area.is_defined,
            "is_placed": area.is_placed,
        }  # fmt: skip
        if geometry := area.fact("geometry"):
            yield BOUNDARIES, {"area_id": area_id, "geometry": geometry}
    for (source_id, table, name, parent), area in resolution.meanings.items():
        yield (
            AREA_NAMES,
            {
                "source_id": source_id,
                "input_table": table,
                "area": name,
                "parent": parent,
                "area_id": ids[area],
            },
        )
    findings = {(ids[f.area], f.check_name, f.subject): f for f in reversed(resolution.findings)}
    for (area_id, check_name, subject), finding in findings.items():
        yield (
            NAME_FINDINGS,
            {
                "area_id": area_id,
                "check_name": check_name,
                "subject": subject,
                "status": finding.status,
                "message": finding.message,
                "cause": finding.cause,
            },
        )


STEPS = (
    Step(
        "areas",
        reads=(AREA_DEFINITIONS, AREA_MENTIONS),
        writes=(LISTED_AREAS, AREA_NAMES, BOUNDARIES, NAME_FINDINGS),
        compute=resolve,
        sections=("countries",),
    ),
    CHANGES_STEP,
)
