"""Effective coverage: a cascade, a forest plot and an equity plot for each service, and all results."""

from typing import Any

from ....schemas.tables.surveys import SUBGROUPS
from ..blocks import Block, Figure, Listing
from ..charts import bar_chart
from ..country import Country, in_order, sentences
from ..queries import Rows, grouped, matching, sql_of
from ..wording import Words
from .common import estimate_of, partial_mark, partial_note, sample_notes, share_plot, share_row

# One indicator stands for each service; anc4 says more than anc1, which nearly everybody gets.
LEADING_INDICATORS = ("anc4", "anc1", "facility_delivery")
MOST_IN_DETAIL = 3
PREFERRED_TOTAL = "facility_type = 'all' and is_preferred"
RESULT_COLUMNS = "estimate, ci_low, ci_high, n, status, is_borrowed, is_partial"


def headline_results(country: Country) -> tuple[Rows, list[tuple[str, Any]]]:
    """The latest national results, and those of them that are shown in detail, with their names."""
    rows = country.select(
        f"indicator, measure, year, method, {RESULT_COLUMNS}",
        "effective_coverage",
        f"area_level = 0 and subgroup = 'all' and {PREFERRED_TOTAL}",
        "qualify year = max(year) over (partition by country, indicator)",
        "order by indicator, measure",
    )
    by_indicator, chosen = grouped(rows, lambda row: row.indicator), {}
    for indicator in in_order(by_indicator, LEADING_INDICATORS):
        service = (
            "anc" if indicator.startswith("anc") else "child" if indicator.endswith("_care") else indicator
        )
        chosen.setdefault(service, min(by_indicator[indicator], key=lambda row: row.measure != "score"))
    return rows, [(_name(row, country.words), row) for row in list(chosen.values())[:MOST_IN_DETAIL]]


def effective_coverage(country: Country) -> list[Block]:
    words, (rows, headlines) = country.words, headline_results(country)
    if not rows:
        return _without_nation(country)
    blocks: list[Block] = []
    for name, row in headlines:
        where = matching(year=row.year, indicator=row.indicator, measure=row.measure)
        title = f"{name}, {row.year}"
        blocks += filter(
            None, (make(country, where, title) for make in (_cascade, _readiness, _regions, _equity))
        )
    if len(rows) > len(headlines):
        cells = [
            (
                _name(r, words),
                str(r.year),
                share_row("", r, words).figure,
                words.share_range(r.ci_low, r.ci_high),
            )
            for r in rows
        ]
        headers = [words(f"column.{name}") for name in ("indicator", "year", "estimate", "interval")]
        note = sample_notes(rows, words)
        blocks.append(Listing(words("effective.all"), headers, "tnnn", cells, rows.sql, note))
    return blocks


def _without_nation(country: Country) -> list[Block]:
    """Published figures for some regions only give no national result."""
    results = country.select(
        "year, indicator, measure",
        "effective_coverage",
        "true",
        "group by all",
        "order by year desc, indicator, measure",
    )
    figures = (
        _regions(country, matching(**row._asdict()), f"{_name(row, country.words)}, {row.year}")
        for row in results[:MOST_IN_DETAIL]
    )
    return [figure for figure in figures if figure]


def _name(row: Any, words: Words) -> str:
    measure = words.label("measure", row.measure, row.measure.replace("_", " "))
    return f"{words.label('indicator', row.indicator)} ({measure})"


def _cascade(country: Country, where: str, name: str) -> Figure | None:
    words = country.words
    rows = country.select(
        "step, estimate, ci_low, ci_high, loss, is_partial",
        "coverage_cascade",
        f"area_level = 0 and subgroup = 'all' and {where}",
        "order by step_order",
    )
    if not any(row.estimate is not None for row in rows):
        return None
    bars = [(words(f"cascade.{row.step}") + partial_mark(row), estimate_of(row)) for row in rows]
    chart = bar_chart(bars, words.share_tick, words("unit.need_pct"), words.share)
    losses = [
        words(f"cascade_loss.{row.step}", points=words.number(100 * row.loss, 1))
        for row in rows
        if row.loss and row.loss >= 0.0005
    ]
    return Figure(
        words("effective.cascade", name=name),
        [chart],
        rows.sql,
        sentences(*losses, words("note.lines"), partial_note(rows, words)),
    )


def _readiness(country: Country, where: str, name: str) -> Figure | None:
    words = country.words
    links = country.select(
        "facility_survey_id, service, measure",
        "coverage_by_source",
        f"{where} and service is not null",
        "group by all",
    )
    if not links:
        return None
    survey_id, service, measure = links[0]
    rows = country.select(
        "facility_type, estimate, ci_low, ci_high, n, is_partial",
        "readiness",
        f"area_level = 0 and {matching(survey_id=survey_id, service=service, measure=measure)} and n > 0",
        "order by facility_type = 'all', estimate, facility_type",
    )
    if not rows:
        return None
    dots = [
        share_row(words.label("facility_type", kind, kind.replace("_", " ")), row, words, kind == "all")
        for kind, row in ((row.facility_type, row) for row in rows)
    ]
    chart = share_plot(dots, words, words("unit.readiness"))
    note = sentences(words("note.lines"), partial_note(rows, words))
    return Figure(words("effective.readiness", name=name), [chart], rows.sql, note)


def _regions(country: Country, where: str, name: str) -> Figure | None:
    words = country.words
    rows = country.select(
        f"area, area_level, {RESULT_COLUMNS}",
        "effective_coverage",
        f"{where}\n  and subgroup = 'all' and {PREFERRED_TOTAL}",
        "order by area_level = 0, estimate nulls last, area_id",
    )
    nation = [row for row in rows if row.area_level == 0]
    shown, left_off = country.first_areas([row for row in rows if row.area_level], "note.lowest_areas")
    if not shown:
        return None
    dots = [share_row(country.area_name(row), row, words, row.area_level == 0) for row in (*shown, *nation)]
    chart = share_plot(dots, words, words("unit.need_pct"), rule=nation[0].estimate if nation else None)
    about_nation = words("effective.regions_note" if nation else "effective.no_nation")
    note = sentences(words("note.lines"), about_nation, sample_notes(rows, words), left_off)
    return Figure(words("effective.regions", name=name), [chart], rows.sql, note)


def _equity(country: Country, where: str, name: str) -> Figure | None:
    words = country.words
    rows = country.select(
        f"subgroup, {RESULT_COLUMNS}",
        "effective_coverage",
        f"{where}\n  and area_level = 0 and {PREFERRED_TOTAL}",
    )
    if len(rows) < 2:
        return None
    gaps = country.select(
        "gap, estimate, ci_low, ci_high",
        "equity_gaps",
        f"area_level = 0 and {where} and estimate is not null",
        "order by gap",
    )
    by_group = {row.subgroup: row for row in rows}
    dots = [
        share_row(words.label("subgroup", group), by_group[group], words, group == "all")
        for group in in_order(by_group, [*SUBGROUPS[1:], "all"])
    ]
    chart = share_plot(dots, words, words("unit.need_pct"), rule=by_group["all"].estimate)
    stated = [
        words(
            f"gap.{gap.gap}",
            points=words.number(100 * gap.estimate, 1),
            low=words.number(gap.ci_low and 100 * gap.ci_low, 1),
            high=words.number(gap.ci_high and 100 * gap.ci_high, 1),
        )
        for gap in gaps
    ]
    note = sentences(*stated, words("note.lines"), sample_notes(rows, words))
    return Figure(words("effective.equity", name=name), [chart], sql_of(rows, gaps), note)
