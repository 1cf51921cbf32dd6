"""Each area's targets, and its births under each method side by side."""

from typing import Any

from ...common.wording.language import NO_FIGURE
from ..blocks import Block, Figure, Listing, Marked
from ..charts import DotRow, Estimate
from ..charts.palette import INK, SERIES, Style
from ..country import Country, in_order, sentences
from ..queries import grouped
from .common import MAIN_TARGETS, MAIN_TARGETS_SQL, METHODS, planning_year, side_by_side

MOST_METHODS = 8


def denominators(country: Country) -> list[Block]:
    level = country.level_to_show("best_targets", MAIN_TARGETS_SQL)
    if level is None:
        return []
    return [*_planned(country, level), *_by_method(country, level)]


def _planned(country: Country, level: int) -> list[Block]:
    words, year = country.words, planning_year(country, level)
    if year is None:
        return []
    rows = country.select(
        "area_id, area, target, method, value, ci_low, ci_high",
        "best_targets",
        f"area_level = {level} and year = {year} and {MAIN_TARGETS_SQL}",
        "order by area, area_id, target",
    )
    areas, left_off = country.first_areas(
        list(grouped(rows, lambda row: row.area_id).values()), "note.first_areas"
    )
    cells = []
    for targets in areas:
        by_target = {row.target: row for row in targets}
        figures = [cell for target in MAIN_TARGETS for cell in _with_range(by_target.get(target), country)]
        cells.append([targets[0].area, *figures])
    headers = [words("column.area")]
    for target in MAIN_TARGETS:
        headers += [words(f"target.{target}"), words("column.interval")]
    methods = ", ".join(words.label("method", code) for code in in_order((r.method for r in rows), METHODS))
    note = sentences(words("denominators.methods", methods=methods), left_off)
    return [Listing(words("denominators.planned", year=year), headers, "tnnnn", cells, rows.sql, note)]


def _with_range(row: Any, country: Country) -> list[str | Marked]:
    if row is None:
        return [NO_FIGURE, NO_FIGURE]
    return [
        Marked(country.words.number(row.value), "strong"),
        country.words.count_range(row.ci_low, row.ci_high),
    ]


def _by_method(country: Country, level: int) -> list[Block]:
    words, births = country.words, f"area_level = {level} and target = 'births' and value is not null"
    years = country.select(
        "year, count(distinct method) as methods",
        "target_population",
        f"{births} and year <= {country.edition.year + 1}",
        "group by all",
        "order by methods desc, year desc",
    )
    if not years or years[0].methods < 2:
        return []
    rows = country.select(
        "area_id, area, method, value, ci_low, ci_high, is_preferred",
        "target_population",
        f"{births} and year = {years[0].year}",
        "order by area, area_id, method",
    )
    areas, left_off = country.first_areas(
        list(grouped(rows, lambda row: row.area_id).values()), "note.first_areas"
    )
    preferred = [row.method for row in rows if row.is_preferred]
    methods = in_order((row.method for row in rows), [*dict.fromkeys(preferred), *METHODS])[:MOST_METHODS]
    cells = [[area[0].area, *(_cell(_of(area, method), country) for method in methods)] for area in areas]
    table = Listing(
        words("denominators.table", year=years[0].year),
        [words("column.area"), *(words.label("method", method) for method in methods)],
        "t" + "n" * len(methods),
        cells,
        rows.sql,
        sentences(words("denominators.table_note"), left_off),
    )
    others = [method for method in methods if any(r.method == method and not r.is_preferred for r in rows)]
    return [*_distances(country, areas, others[: len(SERIES)], years[0].year, rows.sql), table]


def _of(area: list[Any], method: str) -> Any:
    return next((row for row in area if row.method == method), None)


def _cell(row: Any, country: Country) -> str | Marked:
    if row is None:
        return NO_FIGURE
    figure = country.words.number(row.value)
    return Marked(figure, "strong") if row.is_preferred else figure


def _distances(country: Country, areas: Any, methods: list[str], year: int, sql: str) -> list[Block]:
    """Areas differ in size a hundredfold, so each is drawn relative to its preferred figure."""
    words, dots = country.words, []
    for area in areas:
        best = next((row for row in area if row.is_preferred and row.value > 0), None)
        if best is not None:
            others = [getattr(_of(area, method), "value", None) for method in methods]
            shifts = [None if v is None else v / best.value - 1 for v in (best.ci_low, best.ci_high, *others)]
            dots.append(DotRow(best.area, [*map(Estimate, shifts[2:]), Estimate(0, *shifts[:2])]))
    if not dots:
        return []
    series = [(words.label("method", method), style) for method, style in zip(methods, SERIES, strict=False)]
    series.append((words("denominators.preferred"), Style(INK, "tick")))
    charts = side_by_side(dots, series, words, words("unit.from_preferred"))
    title, note = words("denominators.chart", year=year), words("denominators.note")
    return [Figure(title, charts, sql, note, is_wide=len(charts) > 1)]
