"""Reduce the given values to one count per area, indicator and period, in the table `counts`.

`counts` has area, indicator, first_month, month_count, value, sequence (of the latest source behind the
value), is_total (the value takes in the areas below) and is_remainder.
"""

from duckdb import DuckDBPyConnection

from ...common.calendars import YEAR_OF
from .indexes import has_rows, keep, periods_repeat

CELL = "area, indicator, first_month, month_count, fraction, piece"
LATEST_SOURCE = "max(sequence) filter (value is not null) as sequence"


def merge_elements(sql: DuckDBPyConnection, chosen: str) -> None:
    """Climb the tree of `elements.py`, for the cells that meet the condition `chosen`."""
    rows = f"""
        from cells join item_index using (item, indicator) join indicator_index using (indicator)
        where {chosen}"""
    leaf = "route, component, scheme, part"
    if periods_repeat(sql) or has_rows(
        sql, f"select 1 from item_index group by indicator, {leaf} having count(*) > 1"
    ):
        rows = f"""
            from (
                select {CELL}, {leaf}, arg_max(value, item) as value,
                       max(item) filter (value is not null) as item
                {rows} group by all
            ) left join (select item, sequence, origin from item_index) using (item)"""
    keep(
        sql,
        "counts",
        f"""
        select {CELL}, {leaf}, if(isfinite(value), value, null) as value,
               if(isfinite(value), sequence, null)::int as sequence,
               if(isfinite(value), origin <> 'entered', null) as is_total
        {rows}
        """,
    )
    levels = ["route", "component", "scheme", "part"]
    for reduce in (_add, _choose, _add, _choose):
        level = levels.pop()
        if _has_several(sql, level, levels):
            reduce(sql, level, ", ".join([CELL, *levels]))


def _has_several(sql: DuckDBPyConnection, level: str, above: list[str]) -> bool:
    """Most levels of most trees have one branch, and then need no pass over the values."""
    groups = ", ".join(["indicator", *above])
    return has_rows(
        sql,
        f"select 1 from item_index semi join counts using (indicator) "
        f"group by {groups} having min({level}) < max({level})",
    )


def _add(sql: DuckDBPyConnection, level: str, key: str) -> None:
    keep(
        sql,
        "counts",
        f"""
        select {key}, fsum(value) as value, {LATEST_SOURCE}, bool_and(is_total) as is_total
        from counts group by all
        """,
    )


def _choose(sql: DuckDBPyConnection, level: str, key: str) -> None:
    """The latest source wins. Alternatives that one file gives should agree."""
    sql.execute(
        f"""
        insert into findings
        select '{level}s_differ', area, indicator, first_month, month_count,
               arg_max(value, {level}), arg_min(value, {level})
        from counts where value is not null
        group by {key}, sequence
        having max(value) - min(value) > getvariable('tolerance')
        """
    )
    keep(
        sql,
        "counts",
        f"""
        select {key}, arg_max(value, (sequence, {level})) as value, {LATEST_SOURCE},
               arg_max(is_total, (sequence, {level})) as is_total
        from counts group by all
        """,
    )


def start_gathered(sql: DuckDBPyConnection) -> None:
    """`gathered` will hold the months that were made from weeks or days."""
    sql.execute(
        "create or replace temp table gathered "
        "(area int, indicator int, first_month int, month_count tinyint, weeks int, lacks_weeks boolean)"
    )


def sum_to_months(sql: DuckDBPyConnection) -> None:
    """Add up days and weeks. A month's own figure is preferred, since weeks do not fit a month exactly."""
    if has_rows(sql, "from counts where fraction > 0"):
        sql.execute(
            """
            insert into findings
            select 'part_month', nation.area, indicator, first_month, 1, count(distinct piece),
                   max(fractions_in_month)
            from (select distinct indicator, first_month, piece from counts where value is not null)
            join (select distinct piece, fraction, fractions_in_month from period_index) using (piece)
            join indicator_index using (indicator)
            join area_index nation on nation.country = indicator_index.country and nation.level = 0
            group by nation.area, indicator, first_month, fraction
            having count(distinct piece) < max(fractions_in_month)
            """
        )
        keep(
            sql,
            "counts",
            f"""
            with summed as (
                select area, indicator, first_month, month_count, fraction, fsum(value) as value,
                       {LATEST_SOURCE}, bool_and(is_total) as is_total,
                       max(weeks) as weeks, count(value) < max(fractions_in_month) as lacks_weeks
                from counts
                left join (select distinct piece, fractions_in_month, weeks from period_index where piece > 0)
                    using (piece)
                group by all
            )
            from summed
            qualify row_number() over (
                partition by area, indicator, first_month, month_count
                order by value is null, fraction > 0, sequence desc, fraction
            ) = 1
            """,
        )
        sql.execute(
            "insert into gathered select area, indicator, first_month, month_count, weeks, lacks_weeks "
            "from counts where fraction > 0"
        )
    keep(
        sql,
        "counts",
        "select area, indicator, first_month, month_count, value, sequence, is_total, false as is_remainder "
        "from counts",
    )


def average_to_years(sql: DuckDBPyConnection) -> None:
    """DHIS2 repeats a population in each month of its year. A rate of growth has no parts to add."""
    keep(
        sql,
        "counts",
        f"""
        with years as (
            select area, indicator, ({YEAR_OF} * 12)::int as year_start,
                   favg(value) as value, max(sequence) as sequence,
                   bool_and(is_total and is_additive) as is_total, max(month_count) as length
            from counts join indicator_index using (indicator)
            where value is not null
            group by area, indicator, year_start, sequence, month_count
        )
        select area, indicator, year_start as first_month, 12::tinyint as month_count, value, sequence,
               is_total, false as is_remainder
        from years
        qualify row_number() over (
            partition by area, indicator, year_start order by sequence desc, length desc
        ) = 1
        """,
    )
