"""Which method made the preferred targets, and why."""

from typing import Any

from ..blocks import Block, Figure, Item, Items
from ..charts import DotRow, Series, Style, dot_plot, line_chart
from ..charts.palette import INK, SERIES
from ..country import Country, in_order, sentences
from ..queries import Rows, grouped
from .common import DOT, MAIN_TARGETS_SQL, METHODS, target_of

YEARS_BACK = 15
OTHER_LINES = 3


def method_choice(country: Country) -> list[Block]:
    words, year = country.words, country.edition.year
    reason = words.column_of("reason")
    choices = country.select(
        "area_level, target, method, count(distinct area_id) as areas,\n"
        "  list(distinct year order by year) as years,\n"
        f"  arg_max(area, (year, area_id)) as example, arg_max({reason}, (year, area_id)) as reason",
        "best_targets",
        f"{MAIN_TARGETS_SQL} and (target = 'births' or area_level = 0)",
        "group by all",
        "order by area_level, target, max(year) desc, method",
    )
    if not choices:
        return []
    births = country.select(
        "method, year, value, ci_low, ci_high, is_preferred",
        "target_population",
        f"area_level = 0 and target = 'births' and year between {year - YEARS_BACK} and {year + 1}",
        "order by year, method",
    )
    families = grouped(choices, lambda row: (row.area_level, row.target)).values()
    items = [item for family in families for item in _choices(country, family)]
    figures = [_over_time(country, births), _side_by_side(country, births)] if births else []
    follows_guide = country.select(
        "count(*) as rows", "target_population", "is_guides_choice", "group by all"
    )
    note = sentences(words("choice.order") if follows_guide else "", words("choice.otherwise"))
    return [Items("", items, choices.sql, note), *filter(None, figures)]


def _choices(country: Country, rows: list[Any]) -> list[Item]:
    """The methods of the latest year with their reasons, and the earlier ones by name."""
    words = country.words
    latest = [row for row in rows if row.years[-1] == rows[0].years[-1]]
    earlier = [
        f"{words.label('method', row.method)} ({words.years(row.years)})" for row in rows[len(latest) :]
    ]
    before = words("choice.earlier", methods=", ".join(earlier)) if earlier else ""
    return [_choice(country, row, before if row is latest[-1] else "") for row in latest]


def _choice(country: Country, row: Any, earlier: str) -> Item:
    words = country.words
    place, reason = words("choice.nation"), row.reason or ""
    if row.area_level:
        place = words.counted("choice.level", row.areas, level=row.area_level)
        reason = reason and words("choice.example", area=row.example, reason=reason)
    return Item(
        words("unit.pair", first=words(f"target.{row.target}"), second=words.label("method", row.method)),
        f"{place} · {words.years(row.years)}",
        sentences(reason, earlier),
    )


def _over_time(country: Country, rows: Rows) -> Figure:
    words, by_method = country.words, grouped(rows, lambda row: row.method)
    others = [
        name for name in in_order(by_method, METHODS) if not all(r.is_preferred for r in by_method[name])
    ]
    series = [
        Series(
            words.label("method", name), style, [(row.year, target_of(row).point) for row in by_method[name]]
        )
        for name, style in zip(others[:OTHER_LINES], SERIES, strict=False)
    ]
    preferred = [(row.year, target_of(row)) for row in rows if row.is_preferred]
    series.append(Series(words("chart.preferred"), Style(INK), preferred))
    chart = line_chart(series, words.tick, words("unit.persons"), height=260)
    return Figure(words("choice.over_time"), [chart], rows.sql, words("note.preferred_band"))


def _side_by_side(country: Country, rows: Rows) -> Figure | None:
    """In the latest of the years with the most methods."""
    words, by_year = country.words, grouped(rows, lambda row: row.year)
    year = max(by_year, key=lambda year: (len(by_year[year]), year))
    by_method = {row.method: row for row in by_year[year]}
    if len(by_method) < 2:
        return None
    dots = [
        DotRow(words.label("method", row.method), [target_of(row)], words.number(row.value), row.is_preferred)
        for row in map(by_method.__getitem__, in_order(by_method, METHODS))
    ]
    preferred = next((row.value for row in by_year[year] if row.is_preferred), None)
    chart = dot_plot(dots, [("", DOT)], words.tick, words("unit.persons"), rule=preferred)
    note = sentences(words("coverage.bold"), words("note.lines"))
    return Figure(words("choice.side_by_side", year=year), [chart], rows.sql, note)
