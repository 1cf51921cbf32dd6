"""The section on coverage: the estimates, then administrative coverage by area and by denominator."""

from collections.abc import Sequence
from typing import Any

from ....schemas.sql import literal, literals
from ..blocks import Block, Figure
from ..charts import DotRow, Estimate, Series, Style, dot_plot, line_chart
from ..charts.palette import SERIES, VERMILION
from ..country import Country, in_order, sentences
from ..queries import Rows, grouped, matching
from ..wording import Words
from .common import (
    DOT,
    METHODS,
    WHOLE_YEAR,
    estimate_of,
    latest_coverage_year,
    main_indicator_in,
    side_by_side,
)
from .estimates import estimates_by_area, estimates_over_time
from .row_notes import is_marked, marked_share, note_columns, notes_over_time, row_notes

TREND_INDICATORS = ("anc4", "dtp3")


def coverage_by_area(country: Country) -> list[Block]:
    parts = (estimates_by_area, estimates_over_time, _areas, _by_denominator, _routine_trend)
    return [figure for part in parts if (figure := part(country))]


def _coverage_of_areas(country: Country, level: int, indicator: str) -> tuple[Rows, int | None]:
    where = matching(area_level=level, indicator=indicator)
    year = latest_coverage_year(country, where)
    rows = country.select(
        f"area_id, area, estimate, ci_low, ci_high, {note_columns(country.words)}",
        "best_coverage",
        f"{where} and year = {literal(year)} and estimate is not null",
        "order by estimate, area_id",
    )
    return rows, year


def _areas(country: Country) -> Figure | None:
    words, indicator = country.words, main_indicator_in(country, "best_coverage", "area_level > 0")
    level = indicator and country.level_to_show("best_coverage", matching(indicator=indicator))
    if not indicator or not level:
        return None
    rows, year = _coverage_of_areas(country, level, indicator)
    shown, left_off = country.first_areas(rows, "note.lowest_areas")
    if not shown:
        return None
    dots = [DotRow(row.area, [estimate_of(row)], marked_share(row, words)) for row in shown]
    charts = side_by_side(dots, [("", DOT)], words, words("unit.target_pct"), rule=1)
    note = sentences(coverage_note(shown, words), left_off)
    title = words("coverage.areas", indicator=words.label("indicator", indicator), year=year)
    notes = row_notes(shown, lambda row: row.area, words)
    return Figure(title, charts, rows.sql, note, len(charts) > 1, notes)


def coverage_note(rows: Sequence[Any], words: Words) -> str:
    return sentences(
        words("note.denominator_interval"),
        words("note.over_100") if any(row.estimate > 1 for row in rows) else "",
        words("note.marked") if any(map(is_marked, rows)) else "",
    )


def _by_denominator(country: Country) -> Figure | None:
    words, indicator = country.words, main_indicator_in(country, "best_coverage", "area_level = 0")
    if indicator is None:
        return None
    where = matching(area_level=0, indicator=indicator)
    year = latest_coverage_year(country, where)
    rows = country.select(
        f"method, estimate, ci_low, ci_high, is_preferred, survey_estimate, survey_year,\n  {note_columns(words)}",
        "admin_coverage",
        f"{where} and year = {year} and estimate is not null",
    )
    by_method = {row.method: row for row in rows}
    shown = [by_method[method] for method in in_order(by_method, METHODS)]
    dots = [
        DotRow(
            words.label("method", row.method),
            [estimate_of(row), Estimate(None)],
            marked_share(row, words),
            row.is_preferred,
        )
        for row in shown
    ]
    if survey := next((row for row in rows if row.survey_estimate is not None), None):
        name = f"{words('summary.survey')} {survey.survey_year or ''}"
        share = survey.survey_estimate
        dots.append(DotRow(name, [Estimate(None), Estimate(share)], words.share(share)))
    series = [("", DOT), ("", Style(VERMILION, "diamond"))]
    chart = dot_plot(dots, series, words.share_tick, words("unit.target_pct"), rule=1)
    title = words("coverage.denominators", indicator=words.label("indicator", indicator), year=year)
    note = sentences(words("coverage.bold"), coverage_note(rows, words))
    # Every row would say the same of their one count.
    notes = row_notes(
        shown, lambda row: words.label("method", row.method), words, lambda row: row.is_preferred
    )
    return Figure(title, [chart], rows.sql, note, row_notes=notes)


def _routine_trend(country: Country) -> Figure | None:
    """The checklist has the trend of the programme's own counts, but none of the HMIS's."""
    words, where = country.words, f"area_level = 0 and numerator_source = 'hmis' and {WHOLE_YEAR}"
    rows = country.select(
        f"indicator, year, estimate, ci_low, ci_high, {note_columns(words)}",
        "best_coverage",
        f"{where}\n  and indicator in ({literals(TREND_INDICATORS)})",
        "order by indicator, year",
    )
    if len({row.year for row in rows}) < 2:
        return None
    series = [
        Series(words.label("indicator", code), style, [(row.year, estimate_of(row)) for row in alike])
        for (code, alike), style in zip(
            grouped(rows, lambda row: row.indicator).items(), SERIES, strict=False
        )
    ]
    chart = line_chart(series, words.share_tick, words("unit.target_pct"), rules=[1])
    notes = notes_over_time(rows, words)
    return Figure(
        words("coverage.trend"), [chart], rows.sql, words("note.denominator_bands"), row_notes=notes
    )
