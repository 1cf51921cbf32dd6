"""Keep a year or a quarter from being added to its own months."""

from duckdb import DuckDBPyConnection

from .indexes import keep

ROW = "area, indicator, first_month, month_count"


def overlap(one: str, other: str) -> str:
    """The condition that the periods of two rows share a month."""
    return (
        f"{one}.first_month < {other}.first_month + {other}.month_count "
        f"and {other}.first_month < {one}.first_month + {one}.month_count"
    )


def settle_periods(sql: DuckDBPyConnection) -> None:
    """Shorter periods are kept, unless a longer one differs and is later, or shows that their gap lacks something."""
    shapes = sql.execute(
        "select distinct month_count, first_month % month_count from counts "
        "where value is not null order by all"
    ).fetchall()
    for shape in shapes[1:]:
        _settle_shape(sql, *shape)


def _settle_shape(sql: DuckDBPyConnection, month_count: int, offset: int) -> None:
    """Set the periods of one length and start against all that are shorter, or start earlier in the year."""
    keep(
        sql,
        "contests",
        f"""
        select whole.area, whole.indicator, whole.first_month, whole.month_count,
               whole.value as total, fsum(part.value) as parts,
               min(part.first_month) >= whole.first_month
                   and max(part.first_month + part.month_count) <= whole.first_month + whole.month_count
                   as holds_parts,
               holds_parts and sum(part.month_count) < whole.month_count
                   and total - parts > getvariable('tolerance') as fills_gap,
               abs(total - parts) > getvariable('tolerance') as differs,
               fills_gap or (holds_parts and differs and whole.sequence > max(part.sequence)) as total_wins
        from counts whole
        join counts part on part.area = whole.area and part.indicator = whole.indicator
         and {overlap("whole", "part")}
        where whole.month_count = {month_count} and whole.first_month % {month_count} = {offset}
          and (part.month_count, part.first_month % part.month_count) < ({month_count}, {offset})
          and whole.value is not null and part.value is not null
        group by whole.area, whole.indicator, whole.first_month, whole.month_count, whole.value, whole.sequence
        """,
    )
    sql.execute(
        f"""
        insert into findings
        select case when fills_gap then 'period_total_kept'
                    when total_wins then 'period_total_later'
                    when not holds_parts then 'period_overlaps'
                    when differs then 'period_total_differs'
                    else 'period_total_agrees' end,
               {ROW}, total, parts
        from contests;

        delete from counts using contests
        where counts.area = contests.area and counts.indicator = contests.indicator
          and {overlap("counts", "contests")}
          and if(total_wins,
                 (counts.month_count, counts.first_month % counts.month_count) < ({month_count}, {offset}),
                 counts.first_month = contests.first_month and counts.month_count = contests.month_count)
        """
    )
