"""The index of a release with several countries."""

from collections.abc import Sequence
from typing import Any

from ....schemas.sql import literal
from ...common.text import fold
from ...common.wording.language import NO_FIGURE
from ..blocks import Block, Item, Items, Listing, Marked
from ..country import Country
from ..findings import finding_columns, weight_sql
from ..wording import Words
from .flags import finding_item
from .summary import CHANGE_COLUMNS, MOST_CHANGES, change_order, changes_block
from .warnings import warnings_of_release


def index_summary(countries: Sequence[Country]) -> list[Block]:
    if not countries:
        return []
    edition, by_code = countries[0].edition, {country.code: country for country in countries}
    words = edition.words

    def item_of(row: Any) -> Item:
        country = by_code.get(row.country)
        if country is None:
            return finding_item(row, row.area or row.country, words)
        return finding_item(row, _place(country, row), words, country.link)

    detailed = edition.reader.query(
        "select distinct country from areas where area_level > 0 order by country"
    )
    blocks = warnings_of_release(edition, item_of)
    if 0 < len(detailed) < len(countries):
        codes = [row.country for row in detailed]
        blocks.append(_table([by_code[code] for code in codes], words("index.detailed")))
    flags = edition.reader.query(
        f"select country, {finding_columns(words)}, 1 as alike,\n"
        f"  {weight_sql(edition.year, edition.settings)} as weight\n"
        "from checks\nwhere status = 'flag'\n"
        "qualify row_number() over (\n"
        "  partition by country order by weight desc, check_name, area_id, subject, period) = 1\n"
        f"order by weight desc, country\nlimit {edition.settings.findings}"
    )
    if flags:
        items = [item_of(row) for row in flags]
        blocks.append(
            Items(words("summary.findings"), items, flags.sql, words("index.ranking"), style="ranked")
        )
    changes = edition.reader.query(
        f"select country, {CHANGE_COLUMNS},\n  count(*) over () as changes\nfrom changes\n"
        f"order by {change_order(edition)}\nlimit {MOST_CHANGES}"
    )
    places = [_place(by_code[row.country], row) if row.country in by_code else row.area for row in changes]
    return [*blocks, changes_block(edition, changes, places)]


def _place(country: Country, row: Any) -> str:
    return f"{row.area}, {country.name}" if row.area_level else country.name


def countries_table(countries: Sequence[Country]) -> list[Block]:
    return [_table(countries, "")] if countries else []


def _table(countries: Sequence[Country], title: str) -> Listing:
    edition = countries[0].edition
    words, year, indicator = edition.words, edition.year + 1, edition.settings.indicator
    rows = edition.reader.query(
        f"""
        select country, births.value as births, births.ci_low, births.ci_high, infants.value as infants,
          coverage.estimate, coverage.ci_low as share_low, coverage.ci_high as share_high,
          coalesce(flags, 0) as flags
        from (from areas where area_level = 0)
        left join (from best_targets where year = {year} and target = 'births') births
          using (country, area_id)
        left join (from best_targets where year = {year} and target = 'surviving_infants') infants
          using (country, area_id)
        left join (
          from coverage_estimates
          where area_level = 0 and indicator = {literal(indicator)} and year = {edition.year}
        ) coverage using (country, area_id)
        left join (select country, count(*) as flags from checks where status = 'flag' group by all)
          using (country)
        order by country"""
    )
    by_code = {row.country: row for row in rows}
    cells = [
        _cells(country, by_code[country.code], words)
        for country in sorted(countries, key=lambda c: fold(c.name))
    ]
    headers = [
        words("column.country"),
        f"{words('target.births')}, {year}",
        words("column.interval"),
        f"{words('target.surviving_infants')}, {year}",
        words("index.coverage", indicator=words.label("indicator", indicator), year=edition.year),
        words("column.flags"),
    ]
    return Listing(title, headers, "tnnnnn", cells, rows.sql, words("index.note"))


def _cells(country: Country, row: Any, words: Words) -> list[str | Marked]:
    limits = words.share_range(row.share_low, row.share_high)
    return [
        Marked(country.name, link=country.link),
        words.number(row.births),
        words.count_range(row.ci_low, row.ci_high),
        words.number(row.infants),
        NO_FIGURE if row.estimate is None else f"{words.share(row.estimate)} ({limits})",
        words.number(row.flags),
    ]
