"""What each sheet of the workbook holds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, NamedTuple

from ...schemas.sql import stored_columns
from ...schemas.tables import VIEWS, tables_in
from .country import Country, Edition
from .findings import BROKEN_RULES, FAILURES, finding_columns, finding_title, subject_name, weight_sql
from .wording import Words

# Each column's style and width, where it is not text of the usual width.
STYLES = {
    **dict.fromkeys(("year", "area_level"), ("year", 8)),
    **dict.fromkeys(("value", "ci_low", "ci_high", "numerator", "denominator"), ("count", 14)),
    **dict.fromkeys(("zero_dose", "unreached", "reported_numerator"), ("count", 14)),
    **dict.fromkeys(("n", "months", "row_count"), ("count", 10)),
    **dict.fromkeys(("estimate", "share_low", "share_high", "csection_rate"), ("share", 12)),
    **dict.fromkeys(("message", "description"), ("prose", 100)),
    **dict.fromkeys(("country", "period", "type"), ("text", 10)),
    **dict.fromkeys(("method", "indicator", "check", "kind"), ("text", 34)),
    "coverage_impact_pct": ("decimal", 12),
    "file_name": ("text", 55),
    **dict.fromkeys(("note", "evidence"), ("text", 100)),
}
USUAL_STYLE = ("text", 22)
CODED_COLUMNS = (
    "target",
    "method",
    "indicator",
    "measure",
    "subgroup",
    "women",
    "model",
    "kind",
    "status",
    "extent",
)
HAS_AREAS = "country in (select country from areas where area_level > 0)"
PARENTS = """select child.country, child.area_id, above.area as parent from areas child
  join areas above on (above.country, above.area_id) = (child.country, child.parent_area_id)"""
RECENT_YEARS = 2
PLACE = "country, area, parent, area_level, year"
SHARE = "estimate, ci_low as share_low, ci_high as share_high"
PARTIAL = "if(is_partial, 'part', null) as extent"

# Sheet: its table, its rows, and its columns after the place and year. Sentences, in braces, follow the language.
FIGURES = {
    "targets": ("best_targets", "true", "target, value, ci_low, ci_high, method"),
    "estimates": ("coverage_estimates", "true", f"indicator, {SHARE}, unreached, status, {{evidence}}"),
    "coverage": (
        "best_coverage",
        "true",
        f"indicator, {SHARE}, numerator, denominator, zero_dose, nullif(months, 12) as months, method, "
        "reported_numerator, {note}",
    ),
    "effective_coverage": (
        "effective_coverage",
        "is_preferred and facility_type = 'all'",
        f"indicator, measure, subgroup, {SHARE}, n, status, {PARTIAL}",
    ),
    "csection": (
        "csection_coverage",
        "true",
        f"subgroup, upper(weighting) as weighting, csection_rate, {SHARE}, status, {PARTIAL}",
    ),
    "family_planning": (
        "family_planning",
        "is_preferred and indicator in ('mcpr', 'unmet_need_modern', 'demand_satisfied')",
        f"indicator, women, {SHARE}, model, status",
    ),
    "users": (
        "family_planning",
        "is_preferred and indicator = 'modern_users'",
        "women, estimate as value, ci_low, ci_high, model, status",
    ),
}


class Field(NamedTuple):
    header: str
    style: str
    width: int


@dataclass(frozen=True)
class Sheet:
    """`left_off` counts the rows of `table` for which there was no room."""

    name: str
    fields: Sequence[Field]
    rows: Sequence[Sequence[Any]]
    table: str = ""
    left_off: int = 0


def sheets_of(edition: Edition, countries: Sequence[Country]) -> list[Sheet]:
    nations = {country.code: country.name for country in countries}
    figures = (_figures(edition, nations, name, *query) for name, query in FIGURES.items())
    return [
        *(sheet for sheet in figures if sheet.rows),
        _findings(edition, nations),
        _sources(edition),
        _dictionary(edition.words),
    ]


def _fields(names: Sequence[str], words: Words) -> list[Field]:
    return [Field(words(f"column.{name}"), *STYLES.get(name, USUAL_STYLE)) for name in names]


def _room(edition: Edition) -> str:
    """A project's own countries must not be crowded out by the 200 others of a WPP file."""
    return f"if(has_areas, {edition.settings.workbook_rows}, {edition.settings.workbook_national_rows})"


def _figures(
    edition: Edition, nations: dict[str, str], name: str, table: str, where: str, columns: str
) -> Sheet:
    """A year of one level is there whole or not at all, so that no sum over a filter is silently short."""
    columns = columns.format(**{name: edition.words.column(name) for name in ("note", "evidence")})
    found = edition.reader.query(
        f"""
        with candidates as (
          select *, {HAS_AREAS} as has_areas from {table} where {where}
        ), counted as (
          select has_areas, area_level, year, count(*) as size,
            abs(year - max(least(year, {edition.year + 1})) over (partition by has_areas)) as distance
          from candidates group by has_areas, area_level, year
        ), weighed as (
          select *, sum(size) filter (distance <= {RECENT_YEARS}) over (partition by has_areas, area_level)
            > {_room(edition)} and area_level > 0 as is_bulky
          from counted
        ), ranked as (
          select has_areas, area_level, year, size, sum(size) over () as total, sum(size) over (
            partition by has_areas
            order by coalesce(is_bulky, false), distance > {RECENT_YEARS}, area_level, distance, year
          ) as reach
          from weighed
        )
        select {PLACE}, {columns}, total
        from candidates join ranked using (has_areas, area_level, year)
        left join ({PARENTS}) using (country, area_id)
        where reach <= {_room(edition)} or reach = size
        order by not has_areas, country, area_level, area, area_id, year desc, candidates"""
    )
    if not found:
        return Sheet(name, (), ())
    names = found[0]._fields[:-1]
    labels: list[Callable[[Any], Any] | None] = [
        cache(partial(edition.words.label, column)) if column in CODED_COLUMNS else None for column in names
    ]
    values = [
        list(map(label, column)) if label else column
        for label, column in zip(labels, zip(*found, strict=True), strict=False)
    ]
    values[1] = [row.area if row.area_level else nations.get(row.country) for row in found]
    rows = list(zip(*values, strict=True))
    return Sheet(name, _fields(names, edition.words), rows, table, int(found[0].total) - len(rows))


def _findings(edition: Edition, nations: dict[str, str]) -> Sheet:
    words, ties = edition.words, "country, area_id, check_name, subject, year, period"
    found = edition.reader.query(
        f"""
        select country, {finding_columns(words)}, count(*) over () as total
        from (
          select *, {HAS_AREAS} as has_areas, {weight_sql(edition.year, edition.settings)} as weight,
            ({FAILURES}) or ({BROKEN_RULES}) as is_warning
          from checks where status in ('flag', 'missing')
        )
        qualify row_number() over (partition by has_areas order by not is_warning, weight desc, {ties})
          <= {_room(edition)}
        order by not is_warning, not has_areas, status, weight desc, {ties}"""
    )
    rows = [
        (
            row.country,
            row.area if row.area_level else nations.get(row.country),
            None if row.period == "all" else row.period,
            words(f"status.{row.status}"),
            finding_title(row.check_name, words, row.status),
            subject_name(row.subject, words) or None,
            row.coverage_impact_pct,
            row.message,
            row.check_name,
        )
        for row in found
    ]
    names = (
        "country",
        "area",
        "period",
        "result",
        "check",
        "subject",
        "coverage_impact_pct",
        "message",
        "check_name",
    )
    return Sheet(
        "findings", _fields(names, words), rows, "checks", found[0].total - len(rows) if found else 0
    )


def _sources(edition: Edition) -> Sheet:
    found = edition.reader.query(
        "select file_name, kind, row_count, strftime(ingested_at, '%Y-%m-%d') as ingested_at, source_id "
        "from sources order by kind, file_name, source_id"
    )
    rows = [row._replace(kind=edition.words.label("kind", row.kind or "")) for row in found]
    return Sheet(
        "sources",
        _fields(("file_name", "kind", "row_count", "ingested_at", "source_id"), edition.words),
        rows,
    )


def _dictionary(words: Words) -> Sheet:
    rows: list[tuple[str, str | None, str | None, str]] = []
    for table in tables_in("published"):
        rows.append((table.name, None, None, table.description))
        rows += [
            (table.name, column.name, column.type, column.description) for column in stored_columns(table)
        ]
    rows += [(view.name, None, None, view.description) for view in VIEWS]
    return Sheet("dictionary", _fields(("table", "column", "type", "description"), words), rows)
