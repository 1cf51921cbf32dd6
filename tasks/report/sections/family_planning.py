"""Modern contraceptive use: the model with and without service statistics, its surveys, and the EMUs."""

from ..blocks import Block, Figure, Listing, Notice
from ..charts import Estimate, Series, Style, line_chart
from ..charts.palette import BLUE, INK, SERIES, VERMILION
from ..country import Country, sentences
from ..queries import grouped, matching, sql_of
from .common import estimate_of
from .row_notes import row_notes

MODELS = {"survey_only": Style(VERMILION, line="dashed"), "survey_emu": Style(BLUE)}
WOMEN = ("married", "unmarried", "all")
TABLE_INDICATORS = ("mcpr", "unmet_need_modern", "demand_satisfied", "modern_users")
YEARS_BACK, YEARS_AHEAD = 26, 5
Z = 1.96


def family_planning(country: Country) -> list[Block]:
    fits = [block for women in WOMEN if (block := _modern_use(country, women))]
    emus = _emus(country)
    if not fits:
        return [emus, Notice(country.words("needs.family_planning"))] if emus else []
    return [*fits, emus or Notice(country.words("needs.emu")), *_next_year(country)]


def _modern_use(country: Country, women: str) -> Block | None:
    words, year = country.words, country.edition.year
    years = f"year between {year - YEARS_BACK} and {year + YEARS_AHEAD}"
    rows = country.select(
        "model, year, estimate, ci_low, ci_high, status",
        "family_planning",
        f"{matching(area_level=0, indicator='mcpr', women=women)} and {years}",
        "order by model, year",
    )
    if not rows:
        return None
    title = words("planning.mcpr", women=words(f"women.{women}").lower())
    statuses = [words(f"planning.{status}") for status in sorted({row.status for row in rows} - {"ok"})]
    if all(row.estimate is None for row in rows):
        return Notice(sentences(*statuses), title)
    surveys = country.select(
        "survey, mid_time, mcpr as estimate, ci_low, ci_high",
        "family_planning_surveys",
        f"{matching(area_level=0, women=women)} and is_used and mcpr is not null and {years}",
        "order by mid_time",
    )
    by_model = grouped(rows, lambda row: row.model)
    styles = MODELS if len(by_model) > 1 else dict.fromkeys(by_model, Style(BLUE))
    series = [
        Series(
            words(f"model.{model}"), style, [(row.year + 0.5, estimate_of(row)) for row in by_model[model]]
        )
        for model, style in styles.items()
    ]
    points = [(row.mid_time, estimate_of(row)) for row in surveys]
    series.append(Series(words("planning.surveys"), Style(INK, "circle", "none"), points))
    chart = line_chart(series, words.share_tick, words("unit.women_pct"), include=[0], height=250)
    note = sentences(words("planning.note" if surveys else "note.bands"), *statuses)
    return Figure(title, [chart], sql_of(rows, surveys) if surveys else rows.sql, note)


def _emus(country: Country) -> Figure | None:
    words = country.words
    rows = country.select(
        f"data_type, women, year, emu as estimate,\n"
        f"  greatest(emu - {Z} * se, 0) as ci_low, emu + {Z} * se as ci_high, {words.column_of('reason')} as note",
        "emu",
        "area_level = 0 and emu is not null",
        "order by data_type, women, year",
    )
    if not rows:
        return None
    series = [
        Series(
            f"{words.label('data_type', data_type)}, {words.label('women', women).lower()}",
            style,
            [(row.year, estimate_of(row) if row.ci_high else Estimate(row.estimate)) for row in alike],
        )
        for ((data_type, women), alike), style in zip(
            grouped(rows, lambda row: (row.data_type, row.women)).items(), SERIES, strict=False
        )
    ]
    chart = line_chart(series, words.share_tick, words("unit.emu"), include=[0], height=250)
    fitted = f"{matching(area_level=0, model='survey_emu')} and estimate is not null"
    is_used = country.select("count(*) as rows", "family_planning", fitted, "group by all")
    has_bands = any(row.ci_high and row.ci_high > row.estimate for row in rows)
    note = sentences(
        words("planning.emu_used" if is_used else "planning.emu_unused"),
        words("planning.emu_bands" if has_bands else "planning.emu_no_bands"),
    )
    notes = row_notes(
        sorted(rows, key=lambda row: -row.year),
        lambda row: f"{words.label('data_type', row.data_type)} {row.year}",
        words,
        lambda row: True,
    )
    return Figure(words("planning.emu"), [chart], rows.sql, note, row_notes=notes)


def _next_year(country: Country) -> list[Block]:
    words, year = country.words, country.edition.year + 1
    rows = country.select(
        "indicator, women, estimate, ci_low, ci_high",
        "family_planning",
        f"{matching(area_level=0, year=year, status='ok')} and is_preferred",
    )
    found = {(row.indicator, row.women): row for row in rows}
    cells = []
    for row in filter(None, (found.get((name, women)) for name in TABLE_INDICATORS for women in WOMEN)):
        is_count = row.indicator == "modern_users"
        figure, interval = (words.number, words.count_range) if is_count else (words.share, words.share_range)
        names = words(f"indicator.{row.indicator}"), words(f"women.{row.women}")
        cells.append((*names, figure(row.estimate), interval(row.ci_low, row.ci_high)))
    headers = [words(f"column.{name}") for name in ("indicator", "women", "estimate", "interval")]
    return [Listing(words("planning.table", year=year), headers, "ttnn", cells, rows.sql)] if cells else []
