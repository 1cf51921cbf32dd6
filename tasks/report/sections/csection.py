"""C-section coverage by wealth quintile."""

from ....schemas.tables.surveys import QUINTILES
from ..blocks import Block, Figure, Listing, Marked
from ..charts import bar_chart
from ..country import Country, in_order, sentences
from .common import estimate_of, partial_mark, sample_notes


def csection(country: Country) -> list[Block]:
    words = country.words
    rows = country.select(
        "year, weighting, subgroup, csection_rate, weight, need, estimate, ci_low, ci_high, status, is_partial",
        "csection_coverage",
        "area_level = 0",
        "qualify dense_rank() over (partition by country order by year desc, weighting desc) = 1",
    )
    if not rows:
        return []
    by_group = {row.subgroup: row for row in rows}
    ordered = [by_group[group] for group in in_order(by_group, [*QUINTILES, "all"])]
    names = [
        words.label("subgroup", row.subgroup) + "*" * (row.status == "small_sample") + partial_mark(row)
        for row in ordered
    ]
    bars = [(name, estimate_of(row)) for name, row in zip(names, ordered, strict=True)]
    chart = bar_chart(bars, words.share_tick, words("unit.csection"), words.share, include=[1])
    cells = [
        (
            name,
            words.share(row.csection_rate),
            words.share(row.weight, 0),
            Marked(words.share(row.estimate), "strong"),
            words.share_range(row.ci_low, row.ci_high),
        )
        for name, row in zip(names, ordered, strict=True)
    ]
    headers = [
        words(f"column.{name}") for name in ("quintile", "csection_rate", "weight", "coverage", "interval")
    ]
    need = words("csection.need", need=words.share(rows[0].need))
    return [
        Figure(
            words("csection.chart", year=rows[0].year),
            [chart],
            rows.sql,
            sentences(need, words("note.lines"), sample_notes(rows, words)),
        ),
        Listing(
            words("csection.table"),
            headers,
            "tnnnn",
            cells,
            rows.sql,
            words(f"csection.{rows[0].weighting}"),
            is_wide=False,
        ),
    ]
