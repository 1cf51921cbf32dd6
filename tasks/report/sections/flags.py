"""Every kind of flag, and what could not be computed."""

from typing import Any

from ..blocks import Block, Item, Items
from ..country import Country
from ..findings import finding_columns, finding_title, subject_name, weight_sql
from ..queries import Rows
from ..wording import Words


def all_findings(country: Country) -> list[Block]:
    words, flags = country.words, worst_flag_of_each_check(country)
    lacking = country.select(
        f"{finding_columns(country.words)},\n  count(*) over (partition by country, check_name) as alike",
        "checks",
        "status = 'missing'",
        "qualify row_number() over (\n"
        "  partition by country, check_name order by area_level, year desc, area_id, subject, period) = 1",
        "order by check_name",
    )
    return [
        Items(words(title), [finding_item(row, country.area_name(row), words) for row in rows], rows.sql)
        for title, rows in (("findings.flags", flags), ("findings.missing", lacking))
        if rows
    ]


def worst_flag_of_each_check(country: Country) -> Rows:
    return country.select(
        f"{finding_columns(country.words)},\n  count(*) over (partition by country, check_name) as alike,"
        f"\n  {weight_sql(country.edition.year, country.settings)} as weight",
        "checks",
        "status = 'flag'",
        "qualify row_number() over (partition by country, check_name\n"
        "  order by weight desc, abs(statistic - threshold) desc nulls last, area_id, subject, period) = 1",
        "order by weight desc, check_name",
    )


def finding_item(row: Any, area: str, words: Words, link: str = "") -> Item:
    context = [area, "" if row.period == "all" else row.period, subject_name(row.subject, words)]
    if row.coverage_impact_pct is not None and row.coverage_impact_pct >= 0.5:
        context.append(words.counted("finding.impact", round(row.coverage_impact_pct)))
    if row.alike > 1:
        context.append(words.counted("finding.alike", row.alike - 1))
    return Item(
        finding_title(row.check_name, words, row.status),
        " · ".join(dict.fromkeys(filter(None, context))),
        row.message or "",
        link,
    )
