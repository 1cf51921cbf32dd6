"""Small tables that number the areas, periods and data elements, so that the large ones hold no text.

area_index       area, country, area_id, name, level, parent, is_placed, is_defined, begins, ends (months)
ancestry         area, ancestor
period_index     a period as given -> first_month, month_count, fraction, piece
item_index       an element as given -> its place in the tree of `elements.py`
indicator_index  indicator, country, code, and how its blanks are read
cells            every given value, by those numbers; NaN is a deletion, which supersedes as a value does
"""

from collections.abc import Mapping

import pandas as pd
from duckdb import DuckDBPyConnection

from ....schemas.settings.hmis_inputs import HmisInputSettings
from ...common.calendars import Span, span_of
from ...common.indicators import BIRTH_MEASURES, GROWTH, POPULATION_MEASURES
from ...common.wording.english import sentence_behind
from ...common.wording.sentences import sentence
from .elements import GIVEN, ITEM_COLUMNS, Catalogue, map_items

FIRST_YEAR = 1950
YEARS_AHEAD = 30  # populations are projected; a Nepali year read as Gregorian lies 56 ahead


def keep(sql: DuckDBPyConnection, name: str, query: str) -> None:
    sql.execute(f"create or replace temp table {name} as {query}")


def keep_frame(sql: DuckDBPyConnection, name: str, frame: pd.DataFrame) -> None:
    sql.register("frame_to_keep", frame)
    keep(sql, name, "from frame_to_keep")
    sql.unregister("frame_to_keep")


def has_rows(sql: DuckDBPyConnection, query: str) -> bool:
    return bool(sql.execute(f"from ({query}) limit 1").fetchall())


def index_areas(sql: DuckDBPyConnection) -> None:
    keep(
        sql,
        "area_index",
        """
        with numbered as (select *, row_number() over (order by country, area_id)::int as number from areas)
        select own.number as area, own.country, own.area_id, own.area as name, own.area_level as level,
               above.number as parent, own.is_placed, own.is_defined,
               12 * own.valid_from + coalesce(own.valid_from_month, 1) - 1 as begins,
               12 * own.valid_to + coalesce(own.valid_to_month, 12) as ends
        from numbered own
        left join numbered above on above.country = own.country and above.area_id = own.parent_area_id
        """,
    )
    keep(
        sql,
        "ancestry",
        """
        with recursive links as (select area, parent from area_index where parent is not null and is_placed),
        chain(area, ancestor) as (
            from links
            union all
            select chain.area, links.parent from chain join links on links.area = chain.ancestor
        )
        from chain
        """,
    )


def index_periods(sql: DuckDBPyConnection, calendar: str | None, current_year: int) -> pd.DataFrame:
    """Returns every distinct period, with part of a sentence in `problem` for those that cannot be placed."""
    periods = sql.execute(
        """
        select given.*, coalesce(nullif(given.calendar, ''), $1, if(is_dhis2, server.calendar, null))
               as stated_calendar
        from (
            select country, period, calendar, origin <> 'typed' as is_dhis2 from hmis_values group by all
            union
            select country, period, calendar, origin <> 'typed' as is_dhis2 from hmis_reports group by all
        ) given
        left join dhis2_servers server using (country)
        order by all
        """,
        [calendar],
    ).df()
    periods["read_as"] = periods["stated_calendar"].astype("str").fillna("gregorian")
    pairs = list(zip(periods["period"], periods["read_as"], strict=True))
    placed = {pair: _place(*pair, current_year) for pair in set(pairs)}
    periods = periods.join(pd.DataFrame([vars(placed[pair][0]) for pair in pairs]))
    periods["problem"] = [placed[pair][1] for pair in pairs]
    keep_frame(sql, "period_index", periods[periods["problem"].eq("")])
    keep(
        sql,
        "period_index",
        """
        select country::text as country, period::text as period, calendar::text as calendar, is_dhis2,
               first_month::int as first_month, month_count::tinyint as month_count, fractions_in_month,
               case when fraction = 'BiW' then 2 when fraction like '%W' then 1 end * fractions_in_month as weeks,
               if(fraction = '', 0, dense_rank() over (order by fraction))::tinyint as fraction,
               if(fraction = '', 0, dense_rank() over (order by period, read_as))::int as piece
        from period_index
        """,
    )
    return periods


def periods_repeat(sql: DuckDBPyConnection) -> bool:
    """Whether files write one period in several ways, so that their rows have yet to supersede each other."""
    return has_rows(
        sql,
        "select 1 from period_index group by country, first_month, month_count, piece having count(*) > 1",
    )


def _place(period: str, calendar: str, current_year: int) -> tuple[Span, str]:
    try:
        span = span_of(period, calendar)
    except (ValueError, OverflowError) as error:
        return Span(0), sentence_behind(error.args[0])
    if not FIRST_YEAR <= span.first_month // 12 <= current_year + YEARS_AHEAD:
        return Span(0), sentence("hmis_calendar.far_year", year=span.first_month // 12)
    return span, ""


def read_catalogues(sql: DuckDBPyConnection) -> dict[str, Catalogue]:
    metadata = sql.execute(
        "from dhis2_items where coalesce(item_type, '') not like 'unit%' order by country, item_id"
    ).df()
    countries = sql.execute("select country from area_index where level = 0").fetchall()
    return {country: Catalogue(metadata[metadata["country"].eq(country)]) for (country,) in countries}


def index_items(
    sql: DuckDBPyConnection, catalogues: Mapping[str, Catalogue], settings: HmisInputSettings
) -> pd.DataFrame:
    """Returns the items, with `code` for the indicator's text and `row_count` for their values."""
    given = sql.execute(
        f"select {', '.join(GIVEN)}, count(value) as row_count from hmis_values group by all order by all"
    ).df()
    mapped = [
        map_items(rows[GIVEN], catalogues[str(country)], settings)
        for country, rows in given.groupby("country")
    ]
    items = pd.concat(mapped) if mapped else pd.DataFrame(columns=ITEM_COLUMNS)
    items = items.astype(given[GIVEN].dtypes.to_dict()).merge(given, on=GIVEN)
    items = items.rename(columns={"indicator": "code"})
    keep_frame(sql, "item_index", items[items["how"].ne("not_count")].astype({"code": "str"}))
    keep(
        sql,
        "item_index",
        """
        select * replace (
                   country::text as country, element::text as element, option_combo::text as option_combo,
                   breakdown::text as breakdown, origin::text as origin, code::text as code,
                   dense_rank() over (order by route)::int as route,
                   dense_rank() over (order by component)::int as component,
                   dense_rank() over (order by scheme)::int as scheme,
                   dense_rank() over (order by part)::int as part,
                   is_sum::bool as is_sum, doubt::tinyint as doubt
               ),
               component::text as element_key,
               dense_rank() over (order by country, code)::int as indicator,
               row_number() over (
                   order by sequence, country, element, option_combo, breakdown, origin, code
               )::int as item
        from item_index
        """,
    )
    _index_indicators(sql, settings)
    return items


def _index_indicators(sql: DuckDBPyConnection, settings: HmisInputSettings) -> None:
    sql.execute(
        """
        create or replace temp table indicator_index as
        select indicator, country, code, sum(row_count) as row_count,
               list_contains($births, code) as is_births,
               list_contains($measures, code) and not is_births as is_stock,
               code <> $growth as is_additive,
               bool_and(origin <> 'typed' and not stores_zeros::bool) as drops_zeros,
               coalesce(($readings::text[])[list_position($codes::text[], code)], $blanks) as blanks
        from item_index
        group by indicator, country, code
        having sum(row_count) > 0
        """,
        {
            "births": list(BIRTH_MEASURES),
            "measures": list(POPULATION_MEASURES),
            "growth": GROWTH,
            "codes": list(settings.blanks_by_indicator),
            "readings": list(settings.blanks_by_indicator.values()),
            "blanks": settings.blanks,
        },
    )


def encode_cells(sql: DuckDBPyConnection) -> None:
    keep(
        sql,
        "cells",
        """
        select area.area, item.indicator, item.item, period.first_month, period.month_count,
               period.fraction, period.piece, if(given.is_deleted, 'nan'::double, given.value) as value
        from hmis_values given
        join area_index area using (country, area_id)
        join item_index item using (country, sequence, element, option_combo, breakdown, origin)
        join period_index period
          on period.country = given.country and period.period = given.period
         and period.calendar = given.calendar
         and period.is_dhis2 = (given.origin <> 'typed')
        """,
    )
