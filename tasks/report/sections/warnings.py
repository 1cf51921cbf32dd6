"""What stands before any figure: steps that failed, files left out, and rules that the release broke."""

from collections.abc import Callable
from typing import Any

from ..blocks import Block, Item, Items
from ..country import Country, Edition
from ..findings import BROKEN_RULES, FAILURES, finding_columns
from .flags import finding_item

WARNINGS = {"summary.failures": FAILURES, "summary.broken_rules": BROKEN_RULES}
# Of each step, file or rule, the case that is highest in the hierarchy and latest stands for the others.
FIRST_CASE = "order by area_level, year desc, country, area_id, period"


def warnings_of_country(country: Country) -> list[Block]:
    words, alike = country.words, "partition by country, check_name, subject"
    blocks: list[Block] = []
    for title, where in WARNINGS.items():
        rows = country.select(
            f"{finding_columns(words)},\n  count(*) over ({alike}) as alike",
            "checks",
            where,
            f"qualify row_number() over ({alike}\n  {FIRST_CASE}) = 1",
            "order by check_name, subject",
        )
        if items := [finding_item(row, country.area_name(row), words) for row in rows]:
            blocks.append(Items(words(title), items, rows.sql, style="warning"))
    return blocks


def warnings_of_release(edition: Edition, item_of: Callable[[Any], Item]) -> list[Block]:
    words, alike = edition.words, "partition by check_name, subject"
    blocks: list[Block] = []
    for title, where in WARNINGS.items():
        rows = edition.reader.query(
            f"select country, {finding_columns(words)},\n  count(*) over ({alike}) as alike\n"
            f"from checks\nwhere {where}\nqualify row_number() over ({alike}\n  {FIRST_CASE}) = 1\n"
            "order by check_name, subject"
        )
        if rows:
            blocks.append(Items(words(title), [item_of(row) for row in rows], rows.sql, style="warning"))
    return blocks
