"""The HMIS: its completeness, then its counts as reported and as adjusted."""

import re
from typing import Any

from ..blocks import Block, Figure, Listing
from ..charts import Estimate, Series, Style, line_chart
from ..charts.palette import BLUE, VERMILION
from ..country import Country, in_order, sentences
from ..queries import Rows, matching
from .common import MAIN_INDICATORS, main_indicator
from .completeness import completeness
from .row_notes import is_marked

MOST_INDICATORS = 12


def routine_data(country: Country) -> list[Block]:
    years = country.select(
        "indicator, year, months, reported, adjusted, adjustment, share_present, span",
        "service_counts",
        "area_level = 0 and is_annual",
        "order by indicator, year",
    )
    if not years:
        return []
    indicators = in_order((row.indicator for row in years), MAIN_INDICATORS)
    drawn = dict.fromkeys([main_indicator(country, indicators) or "", *indicators])
    return [
        *completeness(country, next(iter(drawn))),
        *(_reported_and_adjusted(country, indicator, years) for indicator in list(drawn)[:2]),
        _adjustments(country, years, indicators),
    ]


def _reported_and_adjusted(country: Country, indicator: str, years: Rows) -> Figure:
    words = country.words
    rows = country.select(
        "period, year, months, reported, adjusted",
        "service_counts",
        f"area_level = 0 and {matching(indicator=indicator)} and not is_annual",
        "order by year, period",
    )
    times = [_time(row.period) for row in rows]
    if len({row.months for row in rows}) == 1 and rows[0].months and None not in times:
        step = rows[0].months / 12
        unit = (
            words("unit.per_month")
            if rows[0].months == 1
            else words("unit.per_months", months=rows[0].months)
        )
    else:
        rows = Rows((row for row in years if row.indicator == indicator), years.sql)
        times, step, unit = [row.year for row in rows], 1, words("unit.per_year")
    series = [
        Series(
            words(f"column.{column}"),
            style,
            [(time or 0, Estimate(getattr(row, column))) for time, row in zip(times, rows, strict=True)],
            step,
        )
        for column, style in (("reported", Style(VERMILION, line="dashed")), ("adjusted", Style(BLUE)))
    ]
    title = words("hmis.adjusted", indicator=words.label("indicator", indicator))
    marked = words.years(row.year for row in years if row.indicator == indicator and is_marked(row))
    note = sentences(words("hmis.adjusted_note"), marked and words("hmis.marked_years", years=marked))
    return Figure(title, [line_chart(series, words.tick, unit)], rows.sql, note)


def _time(period: str) -> float | None:
    """The start of a month or a quarter, in years."""
    found = re.fullmatch(r"(\d{4})-(Q?)(\d{1,2})", period)
    return found and int(found[1]) + (int(found[3]) - 1) / (4 if found[2] else 12)


def _adjustments(country: Country, rows: Rows, indicators: list[str]) -> Listing:
    words = country.words
    year = max([row.year for row in rows if (row.months or 0) >= 12] or [row.year for row in rows])
    by_code = {row.indicator: row for row in rows if row.year == year and row.adjusted is not None}
    shown = [by_code[code] for code in indicators if code in by_code]
    cells = [
        (
            words.label("indicator", row.indicator) + "‡" * is_marked(row),
            words.number(row.reported),
            words.number(row.adjusted),
            words.percent(_change_pct(row), 1, "+"),
            ", ".join(
                words.label("adjustment", code.strip()) for code in (row.adjustment or "none").split(",")
            ),
        )
        for row in shown[:MOST_INDICATORS]
    ]
    headers = [
        words(f"column.{name}") for name in ("indicator", "reported", "adjusted", "change", "adjustment")
    ]
    note = words.counted("hmis.more", len(shown) - MOST_INDICATORS) if len(shown) > MOST_INDICATORS else ""
    note = sentences(words("note.marked") if any(map(is_marked, shown[:MOST_INDICATORS])) else "", note)
    return Listing(words("hmis.table", year=year), headers, "tnnnt", cells, rows.sql, note)


def _change_pct(row: Any) -> float | None:
    return 100 * (row.adjusted / row.reported - 1) if row.reported and row.adjusted is not None else None
