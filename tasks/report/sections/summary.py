"""The answer: next year's targets, coverage, the findings that matter most, and what changed."""

from typing import Any

from ....schemas.sql import literals
from ..blocks import Block, Card, Cards, Figure, Items, Listing, Notice
from ..charts import DotRow, Estimate, Style, dot_plot
from ..charts.palette import VERMILION
from ..country import Country, Edition, in_order, sentences
from ..findings import distinct_faults, subject_name
from ..queries import Rows, sql_of
from ..wording import Words
from .common import (
    DOT,
    MAIN_INDICATORS,
    MAIN_TARGETS,
    estimate_of,
    latest_coverage_year,
    partial_mark,
    partial_note,
    planning_year,
)
from .coverage import coverage_note
from .effective_coverage import headline_results
from .estimates import national_estimates
from .flags import finding_item, worst_flag_of_each_check
from .row_notes import marked_share, note_columns, row_notes
from .warnings import warnings_of_country

HEADLINE_TARGETS = (*MAIN_TARGETS, "pregnancies")
MOST_INDICATORS = len(MAIN_INDICATORS)
MOST_CHANGES = 8
CHANGE_COLUMNS = "area, area_level, year, table_name, subject, previous_release, before, after, change_pct"
COUNTS_OF_WOMEN = ("modern_users", "women_with_unmet_need")


def summary(country: Country) -> list[Block]:
    changes = country.select(
        f"{CHANGE_COLUMNS},\n  count(*) over (partition by country) as changes",
        "changes",
        "true",
        f"qualify row_number() over (partition by country order by {change_order(country.edition)})"
        f" <= {MOST_CHANGES}",
        f"order by {change_order(country.edition)}",
    )
    return [
        *warnings_of_country(country),
        _targets(country),
        *_coverage(country),
        _findings(country),
        changes_block(country.edition, changes, [country.area_name(row) for row in changes]),
    ]


def _targets(country: Country) -> Block:
    words, next_year, year = country.words, country.edition.year + 1, planning_year(country)
    if year is None:
        return Notice(words("needs.method"), words("summary.targets", year=next_year))
    rows = country.select(
        "target, method, value, ci_low, ci_high",
        "best_targets",
        f"area_level = 0 and year = {year} and target in ({literals(HEADLINE_TARGETS)})",
    )
    cards = [
        Card(
            words.label("target", row.target),
            words.number(row.value),
            words("summary.no_range")
            if row.ci_low is None
            else words("summary.range", range=words.count_range(row.ci_low, row.ci_high)),
            words("summary.method", method=words.label("method", row.method)),
        )
        for row in sorted(rows, key=lambda row: HEADLINE_TARGETS.index(row.target))
    ]
    note = words("summary.no_next_year", year=next_year) if year < next_year else ""
    return Cards(words("summary.targets", year=year), cards, rows.sql, note)


def _coverage(country: Country) -> list[Block]:
    routine = national_estimates(country) or _admin_coverage(country)
    blocks: list[Block] = [block for block in (routine, _other_results(country)) if block]
    return blocks or [Notice(country.words("needs.coverage"), country.words("contents.coverage"))]


def _admin_coverage(country: Country) -> Figure | None:
    """For counts that give no estimate: unsound ones, or those of indicators that the model does not know."""
    words, year = country.words, latest_coverage_year(country, "area_level = 0")
    if year is None:
        return None
    rows = country.select(
        "indicator, method, estimate, ci_low, ci_high, survey_estimate, survey_year,\n"
        f"  zero_dose, unreached_low, unreached_high, {note_columns(words)}",
        "best_coverage",
        f"area_level = 0 and year = {year} and estimate is not null",
    )
    by_code = {row.indicator: row for row in rows}
    shown = [by_code[code] for code in in_order(by_code, MAIN_INDICATORS)[:MOST_INDICATORS]]
    series = [(words("summary.administrative"), DOT)]
    if any(row.survey_estimate is not None for row in shown):
        years = words.years(row.survey_year for row in shown if row.survey_year)
        series.append((f"{words('summary.survey')} {years}".strip(), Style(VERMILION, "diamond")))
    dots = [
        DotRow(
            words.label("indicator", row.indicator),
            [estimate_of(row), Estimate(row.survey_estimate)],
            marked_share(row, words),
        )
        for row in shown
    ]
    note = sentences(coverage_note(shown, words), _zero_dose(by_code.get("dtp1"), words))
    chart = dot_plot(dots, series, words.share_tick, words("unit.target_pct"), rule=1, include=[0])
    notes = row_notes(shown, lambda row: words.label("indicator", row.indicator), words)
    return Figure(words("summary.coverage", year=year), [chart], rows.sql, note, row_notes=notes)


def _zero_dose(row: Any, words: Words) -> str:
    if row is None or not row.zero_dose:
        return ""
    children = words.number(row.zero_dose)
    if row.unreached_high is not None:
        children += f" ({words.count_range(row.unreached_low, row.unreached_high)})"
    return words("summary.zero_dose", children=children)


def _other_results(country: Country) -> Listing | None:
    words = country.words
    surveyed = country.select(
        "indicator, year, estimate, ci_low, ci_high, is_partial",
        "survey_estimates",
        "area_level = 0 and subgroup = 'all' and indicator in ('anc4', 'facility_delivery', 'dtp3')",
        "qualify year = max(year) over (partition by country)",
        "order by indicator",
    )
    effective, pairs = headline_results(country)
    csection = country.select(
        "year, estimate, ci_low, ci_high, is_partial",
        "csection_coverage",
        "area_level = 0 and subgroup = 'all'",
        "qualify row_number() over (partition by country order by year desc, weighting desc) = 1",
    )
    modern_use = country.select(
        "year, women, estimate, ci_low, ci_high",
        "family_planning",
        f"area_level = 0 and year = {country.edition.year} and indicator = 'mcpr' and is_preferred"
        "\n  and women <> 'unmarried' and status = 'ok'",
        "order by women",
    )
    named = [
        *((words("summary.surveyed", what=words.label("indicator", r.indicator)), r) for r in surveyed),
        *((words("summary.effective", what=name), row) for name, row in pairs),
        *((words("summary.csection"), row) for row in csection),
        *((words("summary.mcpr", women=words(f"women.{row.women}").lower()), row) for row in modern_use),
    ]
    cells = [
        (
            name,
            str(row.year),
            partial_mark(row) + words.share(row.estimate),
            words.share_range(row.ci_low, row.ci_high),
        )
        for name, row in named
        if row.estimate is not None
    ]
    if not cells:
        return None
    headers = [words(f"column.{name}") for name in ("indicator", "year", "estimate", "interval")]
    sql = sql_of(*(rows for rows in (surveyed, effective, csection, modern_use) if rows))
    note = partial_note((row for _, row in named), words)
    return Listing(words("summary.other_results"), headers, "tnnn", cells, sql, note, is_wide=False)


def _findings(country: Country) -> Block:
    words, flags = country.words, worst_flag_of_each_check(country)
    if not flags:
        return Notice(words("summary.no_findings"), words("summary.findings"))
    items = [
        finding_item(row, country.area_name(row), words)
        for row in distinct_faults(flags, country.settings.findings)
    ]
    return Items(words("summary.findings"), items, flags.sql, words("summary.ranking"), style="ranked")


def change_order(edition: Edition) -> str:
    """The nation before its areas, the years being planned before others, and then the largest change."""
    return (
        f"area_level, year between {edition.year - 1} and {edition.year + 1} desc,\n"
        "  abs(change_pct) desc nulls last, year desc, area_id, table_name, subject"
    )


def changes_block(edition: Edition, rows: Rows, area_names: list[str]) -> Block:
    words = edition.words
    if not rows:
        previous = edition.previous_release
        text = words("changes.none", previous=previous) if previous else words("changes.no_earlier")
        return Notice(text, words("changes.title"))
    cells = [
        (
            _changed_figure(row, words),
            name,
            str(row.year),
            _changed_value(row, row.before, words),
            _changed_value(row, row.after, words),
            _change(row, words),
        )
        for row, name in zip(rows, area_names, strict=True)
    ]
    headers = [words(f"column.{name}") for name in ("figure", "area", "year", "before", "after", "change")]
    previous = rows[0].previous_release
    note = words.counted("changes.note", rows[0].changes, previous=previous, name=edition.name)
    return Listing(words("changes.since", previous=previous), headers, "ttnnnn", cells, rows.sql, note)


def _changed_figure(row: Any, words: Words) -> str:
    code, _, detail = row.subject.partition(" ")
    name = subject_name(code, words)
    if row.table_name == "target_population":
        return name
    if row.table_name == "family_planning":
        return f"{name}, {words.label('women', detail).lower()}"
    name += f" ({words.label('measure', detail)})" if detail else ""
    return words("unit.pair", first=words.label("table", row.table_name), second=name)


def _is_share(row: Any) -> bool:
    return row.table_name != "target_population" and not row.subject.startswith(COUNTS_OF_WOMEN)


def _changed_value(row: Any, value: float | None, words: Words) -> str:
    return words.share(value) if _is_share(row) else words.number(value)


def _change(row: Any, words: Words) -> str:
    if row.before is None or row.after is None:
        return words("changes.new" if row.before is None else "changes.gone")
    if _is_share(row):
        return words("unit.points", points=words.number(100 * (row.after - row.before), 1, "+"))
    return words.percent(row.change_pct, 1, "+")
