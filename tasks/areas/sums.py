"""The one way of summing over areas and months: what was due, what came, and what had ended or not begun.

A family is the areas directly under one parent. sums.sql adds up the families of one level, from the lowest.
"""

from collections.abc import Sequence

import duckdb

from ...schemas.sql import quoted
from ..common.queries import query

WHOLE_YEAR = 4095
# One bit a month, so that the months of several areas can be united. A period that runs over New Year wraps round.
MONTH_BITS_MACRO = """
    create or replace temp macro month_bits(month, month_count) as
        (((((1 << month_count::int) - 1) * 4097) << (month::int - 1) >> 12) & 4095)::smallint;"""

_WORKING_TABLES = ("places", "series", "parts", "due", "sizes", "families", "level", "rows")


def sum_over_areas(
    sql: duckdb.DuckDBPyConnection,
    name: str,
    parts: str,
    by: Sequence[str] = (),
    *,
    due: str | None = None,
    sizes: str | None = None,
    adds_all: bool = False,
    with_unplaced: bool = False,
) -> duckdb.DuckDBPyRelation:
    """Leaves the temporary table `name` on a connection that has `areas`. The other texts are queries.

    parts     country, area_id, year, the columns `by` that tell series apart, and `value`, null if it did not come.
              It may give the `months` that came and the `months_due`, as `month_bits`, and the `share` of those
              months' reports that came. Without them a value is a whole year's.
    due       country and area_id of the areas that a sum must hold in the years in which they exist, with `year` or
              columns of `by` to narrow that. By default, those that a file defines or that the series ever names.
              Any other area, such as a facility, counts only where it has a row.
    sizes     country, area_id and `size`, such as a population, for areas that a series never has.
    adds_all  every row is counted once, as those of an HMIS are: a parent's own is what its parts leave over, and
              an area that has ended still counts. Otherwise a parent's own figure stands in place of their sum.
    with_unplaced  names that match no area are in the sum, and each may be one of the areas that are lacking.

    The table has a row for each of `parts` and each area above:

    value, is_sum   its own figure, or the sum of what came
    months          how many months any part covers
    share           how much of the area came in those months. A part that is lacking weighs what it does in other
                    years; failing that by `sizes`, or as much as the others of its family
    is_whole        no area that is due is lacking, nor any month of one
    lacking, lacking_ids   the highest areas that are due and gave nothing
    absorbed_ids    those of them whose figures seem to be in their neighbours', and so do not lower `share`
    own_value, parts_value, parts_lacking, gaps   its own figure and what its parts say, whichever is used: their sum,
                    the names that they lack, and how many of those no unplaced name stands for
    whole_parts, whole_parts_value   the number and sum of the areas directly below that lack nothing
    """
    series = ["country", *map(quoted, by)]
    _number_places(sql, with_unplaced)
    _number_parts(sql, parts, series)
    _list_due(sql, due, series)
    sql.execute(f"""
        create or replace temp table sum_sizes as
        select place, max(size)::double as size
        from ({sizes or "select country, area_id, 0 as size from sum_places"})
        join sum_places using (country, area_id)
        where size > 0
        group by place""")
    start, *each_level = sql.extract_statements(query(__file__, "sums"))
    sql.execute(start)
    sql.execute("create or replace temp table sum_rows as from sum_level")
    (deepest,) = sql.sql("select max(area_level) from sum_parts join sum_places using (place)").fetchall()[0]
    sql.execute("set variable adds_all = ?", [adds_all])
    for level in range(deepest or 0, -1, -1):
        sql.execute("set variable summed_level = ?", [level])
        for statement in each_level:
            sql.execute(statement)
    sql.execute(f"""
        create or replace temp table {quoted(name)} as
        select
            sum_series.* exclude (series), area_id, year, value, is_sum, bit_count(months)::int as months, share,
            is_whole, list_sort([each.area for each in lacking]) as lacking,
            list_sort([each.area_id for each in lacking]) as lacking_ids,
            list_sort([each.area_id for each in lacking if each.is_absorbed]) as absorbed_ids,
            own_value, parts_value,
            list_sort([each.area for each in parts_lacking]) as parts_lacking, gaps, whole_parts, whole_parts_value
        from sum_rows
        join sum_series using (series)
        join sum_places using (place)""")
    sql.execute("".join(f"drop table if exists sum_{table};" for table in _WORKING_TABLES))
    return sql.table(name)


def _number_places(sql: duckdb.DuckDBPyConnection, with_unplaced: bool) -> None:
    """Integers keep the joins of a million facility-years small."""
    sql.execute(f"""
        create or replace temp table sum_places as
        with numbered as (select *, (row_number() over (order by country, area_id))::int as place from areas)
        select
            own.place, if(own.is_placed or {with_unplaced}, above.place, null) as parent, own.country, own.area_id,
            own.area, own.area_level, own.is_placed, own.is_defined,
            coalesce(own.valid_from, 0) as first_year, coalesce(own.valid_to, 9999) as last_year
        from numbered as own
        left join numbered as above on (above.country, above.area_id) = (own.country, own.parent_area_id)""")


def _number_parts(sql: duckdb.DuckDBPyConnection, parts: str, series: list[str]) -> None:
    given = sql.sql(parts).columns
    defaults = {"months": WHOLE_YEAR, "months_due": WHOLE_YEAR, "share": 1}
    months, months_due, share = (
        f"coalesce({column if column in given else 'null'}, {default})"
        for column, default in defaults.items()
    )
    key = ", ".join(series)
    sql.execute(f"""
        create or replace temp table sum_parts as {parts};
        create or replace temp table sum_series as
        select *, (row_number() over (order by {key}))::int as series from (select distinct {key} from sum_parts);
        create or replace temp table sum_parts as
        select
            place, series, year::int as year, value::double as value,
            if(value is null, 0, {months})::smallint as months, {months_due}::smallint as months_due,
            if(value is null, 0, {share})::double as share
        from sum_parts
        join sum_series using ({key})
        join (select country, area_id, place from sum_places) using (country, area_id)""")


def _list_due(sql: duckdb.DuckDBPyConnection, due: str | None, series: list[str]) -> None:
    """With the areas above them. A null year is every year."""
    if due is None:
        named = """
            select place, series, null::int as year from sum_parts
            union select place, series, null from sum_places join sum_series using (country) where is_defined"""
    else:
        given = [quoted(column) for column in sql.sql(due).columns]
        # A null stands for every series. Only a plain equality can be joined by hashing, so it is used where it can be.
        same_series = " and ".join(
            f"coalesce(due.{column} = sum_series.{column}, true)"
            if sql.sql(f"from ({due}) where {column} is null limit 1").fetchall()
            else f"due.{column} = sum_series.{column}"
            for column in series[1:]
            if column in given
        )
        named = f"""
            select place, series, {"due.year" if '"year"' in given else "null"}::int as year
            from ({due}) as due
            join sum_places using (country, area_id)
            join sum_series on sum_series.country = due.country and {same_series or "true"}"""
    sql.execute(f"""
        create or replace temp table sum_due as
        with recursive chain as (
            from ({named})
            union
            select parent, series, year
            from chain
            join sum_places using (place)
            where parent is not null and coalesce(year between first_year and last_year, true)
        )
        select chain.*, parent, area_level, first_year, last_year
        from chain
        join sum_places using (place)
        where is_placed""")
