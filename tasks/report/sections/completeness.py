"""Heat maps of the HMIS's completeness: by area and year, and by area and form."""

from collections.abc import Callable, Sequence
from typing import Any

from ....schemas.sql import literals
from ...common.indicators import STANDARD_FORMS
from ..blocks import Block, Figure, Notice
from ..charts import heat_map
from ..charts.palette import WARM_TO_COOL
from ..country import Country, sentences
from ..findings import subject_name
from ..queries import Rows, grouped
from .common import MAIN_INDICATORS, classes_of

BREAKS = (60, 75, 90, 95)
MOST_COLUMNS = 8
REPORTS = "check_name = 'hmis_reporting_completeness' and value is not null"
VALUES = "check_name = 'hmis_missing_values' and statistic is not null"


def completeness(country: Country, indicator: str) -> list[Block]:
    """The map by year follows the main indicator, since a mean over forms would hide one that is failing."""
    words, name = country.words, country.words.label("indicator", indicator)
    own = f"subject in ({literals(dict.fromkeys([indicator, STANDARD_FORMS.get(indicator, indicator)]))})"
    reports = _by_year(
        country, f"{REPORTS} and {own}", "avg(value)", words("hmis.reporting_of", indicator=name)
    )
    reports = reports or _by_year(country, REPORTS, "avg(value)", words("hmis.reporting"))
    main = literals(dict.fromkeys([indicator, *MAIN_INDICATORS]))
    second = _by_form(country) or _by_year(
        country,
        f"{VALUES} and subject in ({main})",
        "min(statistic)",
        words("hmis.values"),
        "hmis.values_unit",
    )
    return [*filter(None, [reports, second]), *([] if reports else [Notice(words("needs.reporting"))])]


def _by_year(
    country: Country, where: str, figure: str, title: str, unit: str = "hmis.reporting_unit"
) -> Figure | None:
    rows = country.select(
        f"area_id, area, area_level, year, {figure} as complete_pct",
        "checks",
        f"area_level in (0, {country.level_to_show('checks', where) or 0}) and {where}",
        "group by all",
        "order by area_level, area_id, year",
    )
    years = sorted({row.year for row in rows})[-MOST_COLUMNS:]
    return _figure(country, title, rows, "year", years, str, unit) if rows else None


def _by_form(country: Country) -> Figure | None:
    """In the latest year, unless all the forms are alike."""
    rows = country.select(
        "area_id, area, area_level, year, subject as form, value as complete_pct",
        "checks",
        f"area_level in (0, {country.level_to_show('checks', REPORTS) or 0}) and {REPORTS}",
        "qualify year = max(year) over (partition by country)",
        "order by area_level, complete_pct, area_id, form",
    )
    nation = [row for row in rows if row.area_level == 0]
    if len({round(row.complete_pct) for row in nation}) < 2:
        return None
    words, forms = country.words, [row.form for row in nation][:MOST_COLUMNS]
    title = words("hmis.by_form", year=rows[0].year)
    return _figure(
        country, title, rows, "form", forms, lambda form: subject_name(form, words), "hmis.reporting_unit"
    )


def _figure(
    country: Country,
    title: str,
    rows: Rows,
    key: str,
    columns: Sequence[Any],
    label: Callable[[Any], str],
    unit: str,
) -> Figure:
    words = country.words
    areas = sorted(
        grouped(rows, lambda row: row.area_id).values(),
        key=lambda area: (
            area[0].area_level,
            sum(row.complete_pct for row in area) / len(area),
            area[0].area,
        ),
    )
    nation = [area for area in areas if area[0].area_level == 0]
    shown, left_off = country.first_areas(areas[len(nation) :], "note.lowest_areas")
    cells = [{getattr(row, key): row.complete_pct for row in area} for area in (*nation, *shown)]
    chart = heat_map(
        [country.area_name(area[0]) for area in (*nation, *shown)],
        [label(column) for column in columns],
        [[row.get(column) for column in columns] for row in cells],
        classes_of(BREAKS, WARM_TO_COOL, words.tick, words),
        words(unit),
    )
    return Figure(title, [chart], rows.sql, sentences(words("hmis.completeness_note"), left_off))
