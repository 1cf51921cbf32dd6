"""Coverage by surveys and counts together: for the nation, by area and over time."""

from typing import Any

from ..blocks import Figure
from ..charts import DotRow, Estimate, Series, Style, dot_plot, line_chart
from ..charts.palette import BLUE, GREEN, VERMILION
from ..country import Country, in_order, sentences
from ..queries import Rows, matching, sql_of
from ..wording import Words
from .common import (
    DOT,
    MAIN_INDICATORS,
    WHOLE_YEAR,
    estimate_of,
    latest_coverage_year,
    main_indicator,
    main_indicator_in,
    side_by_side,
)
from .row_notes import note_columns, notes_over_time

COUNTED = Style(GREEN, "triangle", "none")
SURVEYED = Style(VERMILION, "diamond", "none")
LOWEST_NAMED = 3


def evidence_year(country: Country) -> int | None:
    """The last year that counts or a survey describe. Later estimates are carried forward."""
    surveyed = country.select("max(reference_year) as year", "survey_evidence", "true", "group by all")
    years = [latest_coverage_year(country, "true"), *(row.year for row in surveyed)]
    return max((min(year, country.edition.year) for year in years if year), default=None)


def estimates_of_areas(country: Country, level: int, indicator: str, year: int | None) -> Rows:
    return country.select(
        "area_id, area, estimate, ci_low, ci_high, status",
        "coverage_estimates",
        matching(area_level=level, indicator=indicator, year=year),
        "order by estimate, area_id",
    )


def national_estimates(country: Country) -> Figure | None:
    words, year = country.words, evidence_year(country)
    nation = matching(area_level=0, year=year)
    rows = country.select(
        "indicator, estimate, ci_low, ci_high, status, unreached, unreached_low, unreached_high,\n"
        f"  {words.column('evidence')}",
        "coverage_estimates",
        nation,
    )
    if not rows:
        return None
    counts = country.select(f"indicator, year, estimate, {note_columns(words)}", "best_coverage", nation)
    by_code, counted = {row.indicator: row for row in rows}, {row.indicator: row for row in counts}
    shown = [by_code[code] for code in in_order(by_code, MAIN_INDICATORS)]
    shown = [row for row in shown if row.indicator in MAIN_INDICATORS] or shown[: len(MAIN_INDICATORS)]
    dots = [
        DotRow(
            words.label("indicator", row.indicator),
            [estimate_of(row), Estimate(getattr(counted.get(row.indicator), "estimate", None))],
            _figure(row, words),
        )
        for row in shown
    ]
    series = [
        (words("estimates.estimate"), DOT),
        *[(words("summary.administrative"), COUNTED)] * bool(counts),
    ]
    chart = dot_plot(dots, series, words.share_tick, words("unit.need_pct"), rule=1, include=[0])
    lowest, areas = _lowest_areas(country)
    main = by_code[main_indicator(country, by_code)]
    rests_on = words(
        "estimates.rests_on", indicator=words.label("indicator", main.indicator), evidence=main.evidence
    )
    note = sentences(
        _zero_dose(by_code.get("dtp1"), words),
        lowest,
        rests_on if main.evidence else "",
        _status_note(shown, words),
    )
    sql = sql_of(rows, *(more for more in (counts, areas) if more))
    notes = notes_over_time([counted[row.indicator] for row in shown if row.indicator in counted], words)
    return Figure(words("summary.coverage", year=year), [chart], sql, note, row_notes=notes)


def _figure(row: Any, words: Words) -> str:
    return "*" * (row.status != "ok") + words.share(row.estimate)


def _status_note(rows: list[Any], words: Words) -> str:
    return sentences(words("note.lines"), words("estimates.no_survey") * any(r.status != "ok" for r in rows))


def _zero_dose(row: Any, words: Words) -> str:
    if row is None or row.unreached is None:
        return ""
    limits = words.count_range(row.unreached_low, row.unreached_high)
    return words("summary.zero_dose", children=f"{words.number(row.unreached)} ({limits})")


def _areas(country: Country) -> tuple[str, Rows] | None:
    """The main indicator, and its rows at the level that a chart shows."""
    indicator = main_indicator_in(country, "coverage_estimates", "area_level > 0")
    level = indicator and country.level_to_show("coverage_estimates", matching(indicator=indicator))
    rows = (
        estimates_of_areas(country, level, indicator, evidence_year(country)) if indicator and level else None
    )
    return (indicator, rows) if indicator and rows else None


def _lowest_areas(country: Country) -> tuple[str, Rows | None]:
    """A national figure must not hide them."""
    if not (found := _areas(country)):
        return "", None
    words, (indicator, rows) = country.words, found
    named = [
        f"{row.area} {words.share(row.estimate)} ({words.share_range(row.ci_low, row.ci_high)})"
        for row in rows[:LOWEST_NAMED]
    ]
    return words(
        "estimates.lowest", indicator=words.label("indicator", indicator), areas=", ".join(named)
    ), rows


def estimates_by_area(country: Country) -> Figure | None:
    if not (found := _areas(country)):
        return None
    words, (indicator, rows) = country.words, found
    shown, left_off = country.first_areas(rows, "note.lowest_areas")
    dots = [DotRow(row.area, [estimate_of(row)], _figure(row, words)) for row in shown]
    charts = side_by_side(dots, [("", DOT)], words, words("unit.need_pct"), rule=1)
    title = words(
        "estimates.areas", indicator=words.label("indicator", indicator), year=evidence_year(country)
    )
    note = sentences(_status_note(list(shown), words), left_off)
    return Figure(title, charts, rows.sql, note, is_wide=len(charts) > 1)


def estimates_over_time(country: Country) -> Figure | None:
    """The estimate beside what it was made from."""
    words, indicator = country.words, main_indicator_in(country, "coverage_estimates", "area_level = 0")
    if indicator is None:
        return None
    where = matching(area_level=0, indicator=indicator)
    rows = country.select("year, estimate, ci_low, ci_high", "coverage_estimates", where, "order by year")
    surveys = country.select(
        "reference_year as year, estimate, is_partial", "survey_evidence", where, "order by year"
    )
    counts = country.select(
        f"indicator, year, estimate, {note_columns(words)}",
        "best_coverage",
        f"{where} and {WHOLE_YEAR}",
        "order by year",
    )
    series = [
        Series(words("estimates.estimate"), Style(BLUE), [(row.year, estimate_of(row)) for row in rows]),
        Series(words("summary.survey"), SURVEYED, [(row.year, Estimate(row.estimate)) for row in surveys]),
        Series(
            words("summary.administrative"), COUNTED, [(row.year, Estimate(row.estimate)) for row in counts]
        ),
    ]
    chart = line_chart(series, words.share_tick, words("unit.need_pct"), rules=[1])
    title = words("estimates.trend", indicator=words.label("indicator", indicator))
    partial = words.years(int(row.year) for row in surveys if row.is_partial)
    note = sentences(
        words("estimates.band"),
        words("estimates.survey_year") if surveys else "",
        partial and words("estimates.partial_surveys", years=partial),
    )
    sql = sql_of(rows, *(more for more in (surveys, counts) if more))
    return Figure(title, [chart], sql, note, row_notes=notes_over_time(counts, words))
