"""Reduce the given values to one count per area, indicator and period, in the table `counts`.

`counts` has area, indicator, first_month, month_count, value, sequence (of the latest source behind the
value), is_total (the value takes in the areas below) and is_remainder. While the tree is climbed it also has
is_sum (the value is made of options or elements), their `Doubt`, and the first_sequence among their sources.
"""

from duckdb import DuckDBPyConnection

from ...common.calendars import YEAR_OF
from .alternatives import choose
from .elements import Doubt
from .indexes import has_rows, keep, periods_repeat
from .overlaps import ROW

CELL = f"{ROW}, fraction, piece"
SHORTEST_MONTH = 28  # days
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
            ) left join (select item, sequence, origin, is_sum, doubt from item_index) using (item)"""
    keep(
        sql,
        "counts",
        f"""
        select {CELL}, {leaf}, if(isfinite(value), value, null) as value,
               if(isfinite(value), sequence, null)::int as sequence,
               if(isfinite(value), origin <> 'entered', null) as is_total,
               is_sum, doubt, sequence::int as first_sequence
        {rows}
        """,
    )
    levels = ["route", "component", "scheme", "part"]
    for reduce in (_add, choose, _add, choose):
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
    """A cell lacks parts if it has fewer than any file names for its branch."""
    branch = key.replace(CELL, "indicator")
    keep(
        sql,
        "counts",
        f"""
        with named as (select {branch}, count(distinct {level}) as parts from item_index group by all)
        select {key}, fsum(value) as value, {LATEST_SOURCE}, bool_and(is_total) as is_total,
               bool_or(is_sum or parts > 1) as is_sum,
               if(count(value) < max(parts), {Doubt.LACKS_PARTS:d}, max(doubt))::tinyint as doubt,
               min(first_sequence) filter (value is not null) as first_sequence
        from counts join named using ({branch}) group by all
        """,
    )


def start_gathered(sql: DuckDBPyConnection) -> None:
    """`gathered` will hold the months that were made from weeks or days."""
    sql.execute(
        "create or replace temp table gathered "
        "(area int, indicator int, first_month int, month_count tinyint, weeks int, lacks_weeks boolean)"
    )


def sum_to_months(sql: DuckDBPyConnection) -> None:
    """Add up days and weeks."""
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
        _choose_months(sql)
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


def _choose_months(sql: DuckDBPyConnection) -> None:
    """A month's own figure is preferred to weeks, which do not fit it exactly, and to days that are no later.

    Later days that fall short of it must all be there.
    """
    keep(
        sql,
        "counts",
        f"""
        with summed as (
            select {ROW}, fraction, fsum(value) as value, {LATEST_SOURCE}, bool_and(is_total) as is_total,
                   max(weeks) as weeks, max(fractions_in_month) as pieces_due,
                   count(value) < pieces_due as lacks_weeks
            from counts left join (
                select distinct piece, fractions_in_month, weeks from period_index where piece > 0
            ) using (piece)
            group by all
        ),
        beside_month as (
            select *, max(value) filter (fraction = 0) over cell as own,
                   max(sequence) filter (fraction = 0) over cell as own_sequence
            from summed window cell as (partition by {ROW})
        )
        select *, pieces_due >= {SHORTEST_MONTH} and abs(value - own) > getvariable('tolerance') as days_differ,
               days_differ and sequence > own_sequence and (not lacks_weeks or value > own) as days_win
        from beside_month
        """,
    )
    sql.execute(
        f"""
        insert into findings
        select if(days_win, 'period_total_differs', 'days_differ'), {ROW}, own, value from counts where days_differ;

        create or replace temp table counts as from counts
        qualify row_number() over (
            partition by {ROW} order by value is null, days_win is not true, fraction > 0, sequence desc, fraction
        ) = 1
        """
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
