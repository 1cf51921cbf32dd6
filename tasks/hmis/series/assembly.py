"""The whole path from given values to series, as SQL on one connection.

The connection holds `areas` and the input tables of `schemas/tables/hmis_inputs.py`, as a step sees them.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from ....schemas.frames import frame_of
from ....schemas.settings.hmis_inputs import HmisInputSettings
from ....schemas.sql import literal, literals
from ....schemas.tables.core import CHECKS
from ...common.calendars import YEAR_OF, label_of, year_of
from ...common.indicators import POPULATION_MEASURES
from . import blanks, findings, indexes, merging, overlaps, reporting
from .area_totals import settle_areas
from .hidden_totals import drop_hidden_totals

ROWS_AT_A_TIME = 1_500_000  # bounds memory, whatever the number of indicators
IS_POPULATION = "(is_stock or (is_births and month_count = 12))"


@dataclass(frozen=True)
class RoutineData:
    series: DuckDBPyRelation
    reporting: DuckDBPyRelation
    population: DuckDBPyRelation
    terms: DuckDBPyRelation
    checks: pd.DataFrame


def assemble(sql: DuckDBPyConnection, settings: HmisInputSettings, current_year: int) -> RoutineData:
    sql.execute(f"set variable tolerance = {settings.total_tolerance}")
    sql.execute(f"set variable superseded_share = {settings.superseded_total_share}")
    findings.start_findings(sql)
    indexes.index_areas(sql)
    catalogues = indexes.read_catalogues(sql)
    periods = indexes.index_periods(sql, settings.calendar, current_year)
    items = indexes.index_items(sql, catalogues, settings)
    indexes.encode_cells(sql)

    forms = reporting.index_forms(sql, catalogues)
    reporting.merge_reports(sql)
    form_problems = reporting.link_forms(sql, forms, catalogues, settings)

    _make_series(sql, settings)
    _make_population(sql, settings)
    reporting.drop_overlapping_reports(sql)
    sql.execute("drop table cells")
    _label_periods(sql)

    found = [
        *findings.calendar_findings(periods),
        *findings.element_findings(items, settings),
        *findings.form_findings(form_problems),
        *findings.overlap_findings(sql),
        *findings.blank_findings(sql),
    ]
    return RoutineData(_series(sql), _reporting(sql), _population(sql), _terms(sql), frame_of(CHECKS, found))


def _make_series(sql: DuckDBPyConnection, settings: HmisInputSettings) -> None:
    blanks.start_series(sql)
    merging.start_gathered(sql)
    for indicators in _indicator_groups(sql):
        merging.merge_elements(sql, f"indicator in ({literals(indicators)}) and not {IS_POPULATION}")
        merging.sum_to_months(sql)
        overlaps.settle_periods(sql)
        drop_hidden_totals(sql, settings.total_units)
        settle_areas(sql)
        blanks.add_to_series(sql)


def _indicator_groups(sql: DuckDBPyConnection) -> Iterator[list[int]]:
    group, rows = [], 0
    for indicator, count in sql.execute(
        "select indicator, row_count from indicator_index order by 1"
    ).fetchall():
        if group and rows + count > ROWS_AT_A_TIME:
            yield group
            group, rows = [], 0
        group.append(indicator)
        rows += count
    if group:
        yield group


def _make_population(sql: DuckDBPyConnection, settings: HmisInputSettings) -> None:
    """Leaves the population in `counts`."""
    merging.merge_elements(sql, IS_POPULATION)
    merging.average_to_years(sql)
    drop_hidden_totals(sql, settings.total_units)
    settle_areas(sql)


def _label_periods(sql: DuckDBPyConnection) -> None:
    spans = sql.execute(
        "select first_month, month_count from series group by all "
        "union select first_month, month_count from reports group by all"
    ).fetchall()
    labels = [
        (first, count, label_of(first, count), year_of(first, count), first % 12 + 1)
        for first, count in spans
    ]
    frame = pd.DataFrame(labels, columns=["first_month", "month_count", "period", "year", "month"])
    indexes.keep_frame(sql, "period_labels", frame)


def _series(sql: DuckDBPyConnection) -> DuckDBPyRelation:
    return sql.sql(
        """
        select area.country, area_id, code as indicator, period, year, month, month_count, value,
               reading::text as reading, forms.name as form, reporting_rate_pct, weeks, lacks_weeks
        from series
        left join gathered using (area, indicator, first_month, month_count)
        join area_index area using (area)
        join indicator_index using (indicator)
        join period_labels using (first_month, month_count)
        left join (select distinct form, name from form_index) forms using (form)
        """
    )


def _reporting(sql: DuckDBPyConnection) -> DuckDBPyRelation:
    return sql.sql(
        f"""
        select country, area_id, forms.name as form, period, year, month, month_count,
               {", ".join([*reporting.COUNTED, *reporting.RATES])}
        from reports
        join area_index using (area)
        join (select distinct form, name from form_index) forms using (form)
        join period_labels using (first_month, month_count)
        """
    )


def _population(sql: DuckDBPyConnection) -> DuckDBPyRelation:
    measures = ", ".join(
        f"max(value) filter (code = {literal(name)}) as {name}" for name in POPULATION_MEASURES
    )
    return sql.sql(
        f"""
        select area.country, area_id, first_month // 12 as year, {measures}
        from counts join area_index area using (area) join indicator_index using (indicator)
        group by all
        """
    )


def _terms(sql: DuckDBPyConnection) -> DuckDBPyRelation:
    return sql.sql(
        f"""
        select country, 'element' as term, element as given, code as meaning from item_index
        union
        select country, 'form', given, code
        from indicator_forms join indicator_index using (indicator) join form_index using (country, form)
        union
        select country, 'period', given.period, {YEAR_OF}::text
        from period_index given
        union
        select country, 'period', given.period, label.period::text
        from period_index given join period_labels label using (first_month, month_count)
        """
    )
