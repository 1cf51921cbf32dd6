"""The plots of the WHO guide's chapters 3 to 5 and 7, for the nation."""

from collections.abc import Iterable
from typing import Any

from ..blocks import Block, Figure
from ..charts import Estimate, Series, Style, TimeFrame, line_chart
from ..charts.canvas import text_width
from ..charts.palette import BLUE, FLAGGED, GREEN, MUTED, SERIES, VERMILION
from ..country import Country, in_order, sentences
from ..queries import Rows, grouped, matching, sql_of
from .common import MAIN_TARGETS, estimate_of, target_of
from .row_notes import note_columns, notes_over_time

VACCINES = ("bcg", "dtp1", "dtp3", "mcv1", "mcv2", "pol3")
PROGRAMME, WPP = Style(BLUE, "circle"), Style(VERMILION, line="dashed")
INTERPOLATED = Style(MUTED, line="dashed")


def trend_plots(country: Country) -> list[Block]:
    programme = country.select(
        "vaccine, year, coverage_pct", "programme_series", "area_level = 0", "order by vaccine, year"
    )
    vaccines = in_order((row.vaccine for row in programme if row.coverage_pct is not None), VACCINES)
    infant_vaccine = [code for code in (country.settings.indicator, "dtp3", *vaccines) if code != "bcg"]
    pair = ["bcg", next((code for code in infant_vaccine if code in vaccines), "")]
    figures = [
        *(_against_wpp(country, target) for target in MAIN_TARGETS),
        _growth(country),
        _implied_imr(country),
        *(_target_doses_and_coverage(country, vaccine) for vaccine in pair if vaccine in vaccines),
        _all_vaccines(country, programme, vaccines[: len(SERIES)]),
    ]
    return [figure for figure in figures if figure]


def _points(rows: Iterable[Any], column: str) -> list[tuple[float, Estimate]]:
    return [(row.year, Estimate(getattr(row, column))) for row in rows]


def _flagged(country: Country, rows: Iterable[Any], column: str) -> Series:
    return Series(
        country.words("chart.flagged"), FLAGGED, _points((r for r in rows if r.status == "flag"), column)
    )


def _against_wpp(country: Country, target: str) -> Figure | None:
    words = country.words
    rows = country.select(
        "method, year, value, ci_low, ci_high",
        "target_population",
        f"area_level = 0 and {matching(target=target)} and method in ('reported', 'wpp')",
        "qualify year between min(year) filter (method = 'reported') over (partition by country)\n"
        "  and max(year) filter (method = 'reported') over (partition by country)",
        "order by method, year",
    )
    if not rows:
        return None
    flags = country.select(
        "year, value, status",
        "checks",
        f"area_level = 0 and {matching(check_name='wpp_comparison', subject=target, status='flag')}",
        "order by year",
    )
    by_method = grouped(rows, lambda row: row.method)
    series = [
        Series(words("method.reported"), PROGRAMME, _points(by_method["reported"], "value")),
        Series(words("method.wpp"), WPP, [(row.year, target_of(row)) for row in by_method.get("wpp", ())]),
        _flagged(country, flags, "value"),
    ]
    chart = line_chart(series, words.tick, words("unit.persons"))
    title, note = ("wpp", "wpp_note") if "wpp" in by_method else ("programme_alone", "no_wpp")
    name = words(f"trends.{title}", target=words(f"target.{target}"))
    return Figure(name, [chart], sql_of(rows, flags), words(f"trends.{note}"))


def _growth(country: Country) -> Figure | None:
    words = country.words
    rows = country.select(
        "subject, year, statistic as growth_pct, threshold, status",
        "checks",
        "area_level = 0 and check_name = 'growth_rate' and statistic is not null",
        "order by subject, year",
    )
    if not rows:
        return None
    series = [
        Series(words.label("target", subject), style, _points(alike, "growth_pct"))
        for (subject, alike), style in zip(
            grouped(rows, lambda row: row.subject).items(), SERIES, strict=False
        )
    ]
    limit = rows[0].threshold or 0
    series.append(_flagged(country, rows, "growth_pct"))
    chart = line_chart(series, words.tick, words("unit.growth"), rules=[-limit, limit])
    note = sentences(words("trends.growth_note", limit=words.tick(limit)), words("note.as_reported"))
    return Figure(words("trends.growth"), [chart], rows.sql, note)


def _implied_imr(country: Country) -> Figure | None:
    words = country.words
    rows = country.select(
        "subject, year, statistic as implied_imr, reference as wpp_imr, status",
        "checks",
        "area_level = 0 and check_name = 'implied_imr' and statistic is not null",
        "qualify dense_rank() over (partition by country order by subject <> 'dtp3', subject) = 1",
        "order by year",
    )
    if not rows:
        return None
    series = [
        Series(words("trends.implied"), PROGRAMME, _points(rows, "implied_imr")),
        Series(words("method.wpp"), WPP, _points(rows, "wpp_imr")),
        _flagged(country, rows, "implied_imr"),
    ]
    chart = line_chart(series, words.tick, words("unit.imr"), include=[0])
    vaccine = words.label("indicator", rows[0].subject)
    note = sentences(words("trends.imr_note", vaccine=vaccine), words("note.as_reported"))
    return Figure(words("trends.imr"), [chart], rows.sql, note)


def _target_doses_and_coverage(country: Country, vaccine: str) -> Figure:
    """Two panels, where the guide's figure 7.2 has two scales on one."""
    words = country.words
    rows = country.select(
        "year, target, doses, coverage_pct, interpolated_target, interpolated_coverage_pct",
        "programme_series",
        f"area_level = 0 and {matching(vaccine=vaccine)}",
        "order by year",
    )
    preferred = country.select(
        f"indicator, year, estimate, ci_low, ci_high, {note_columns(words)}",
        "best_coverage",
        f"area_level = 0 and {matching(indicator=vaccine)}",
        "order by year",
    )
    years = [row.year for row in rows if row.target is not None or row.doses is not None]
    frame = TimeFrame(years[0], years[-1], text_width(words.number(row.target) for row in rows) + 20)
    drawn = [row for row in preferred if frame.first <= row.year <= frame.last]
    counts = [
        Series(words("trends.target"), PROGRAMME, _points(rows, "target")),
        Series(words("trends.doses"), Style(GREEN, "triangle"), _points(rows, "doses")),
        Series(words("trends.interpolated"), INTERPOLATED, _interpolated(rows, "target")),
    ]
    shares = [
        Series(words("trends.own_target"), PROGRAMME, _as_shares(_points(rows, "coverage_pct"))),
        Series(
            words("trends.preferred_target"),
            Style(VERMILION),
            [(row.year, estimate_of(row)) for row in drawn],
        ),
        Series(words("trends.interpolated"), INTERPOLATED, _as_shares(_interpolated(rows, "coverage_pct"))),
    ]
    charts = [
        line_chart(counts, words.tick, words("unit.children"), height=170, frame=frame),
        line_chart(shares, words.share_tick, words("unit.coverage"), rules=[1], height=170, frame=frame),
    ]
    title = words("trends.together", vaccine=words.label("indicator", vaccine))
    notes = notes_over_time(drawn, words)
    return Figure(title, charts, sql_of(rows, preferred), words("note.denominator_band"), row_notes=notes)


def _interpolated(rows: Rows, column: str) -> list[tuple[float, Estimate]]:
    """The interpolated stretches, each joined to the reported years at its ends."""
    given = {row.year: getattr(row, f"interpolated_{column}") for row in rows}
    years = {year for year, value in given.items() if value is not None}
    return [
        (row.year, Estimate(given[row.year] if row.year in years else getattr(row, column)))
        for row in rows
        if years & {row.year - 1, row.year, row.year + 1}
    ]


def _as_shares(points: list[tuple[float, Estimate]]) -> list[tuple[float, Estimate]]:
    return [(year, Estimate(None if value is None else value / 100)) for year, (value, _, _) in points]


def _all_vaccines(country: Country, rows: Rows, vaccines: list[str]) -> Figure | None:
    if not vaccines:
        return None
    words, by_vaccine = country.words, grouped(rows, lambda row: row.vaccine)
    series = [
        Series(words.label("indicator", vaccine), style, _points(by_vaccine[vaccine], "coverage_pct"))
        for vaccine, style in zip(vaccines, SERIES, strict=False)
    ]
    chart = line_chart(series, words.tick, words("unit.coverage"), rules=[100])
    return Figure(words("trends.vaccines"), [chart], rows.sql, words("note.as_reported"))
