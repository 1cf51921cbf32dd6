"""Keep totals from being added to their own parts: a year among its months, a district among its clinics."""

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
    """Shorter periods are kept, unless they leave a gap and the longer one shows that they lack something."""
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
                   and total - parts > getvariable('tolerance') as total_wins
        from counts whole
        join counts part on part.area = whole.area and part.indicator = whole.indicator
         and {overlap("whole", "part")}
        where whole.month_count = {month_count} and whole.first_month % {month_count} = {offset}
          and (part.month_count, part.first_month % part.month_count) < ({month_count}, {offset})
          and whole.value is not null and part.value is not null
        group by whole.area, whole.indicator, whole.first_month, whole.month_count, whole.value
        """,
    )
    sql.execute(
        f"""
        insert into findings
        select case when total_wins then 'period_total_kept'
                    when not holds_parts then 'period_overlaps'
                    when abs(total - parts) > getvariable('tolerance') then 'period_total_differs'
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


def settle_areas(sql: DuckDBPyConnection) -> None:
    """From the bottom up, replace each total by what its parts leave of it, so that sums give it back."""
    levels = sql.execute(
        """
        select distinct level from area_index
        where area in (select area from counts where is_total and value is not null)
          and area in (select ancestor from ancestry semi join counts using (area))
        order by level desc
        """
    ).fetchall()
    for (level,) in levels:
        _compare_with_parts(sql, level)
        _keep_remainders(sql)


def _compare_with_parts(sql: DuckDBPyConnection, level: int) -> None:
    """Totals and parts may come by different periods, so they are compared over each run that overlaps."""
    keep(
        sql,
        "contests",
        f"""
        with totals as (
            select {ROW}, value, sequence from counts
            where is_total and value is not null
              and area in (select area from area_index where level = {level})
        ),
        parts as (
            select ancestor as area, indicator, first_month, month_count, fsum(value) as value, sequence
            from counts join ancestry using (area)
            where value is not null and ancestor in (select area from totals)
            group by all
        ),
        sides as (select *, true as is_whole from totals union all select *, false from parts),
        reach as (
            select *, max(first_month + month_count) over (
                partition by area, indicator order by first_month
                range between unbounded preceding and 1 preceding
            ) as reached
            from sides
        ),
        runs as (
            select *, max(first_month) filter (reached is null or first_month >= reached) over (
                partition by area, indicator order by first_month
            ) as run_start
            from reach
        ),
        compared as (
            select area, indicator, run_start,
                   max(first_month + month_count) - run_start as run_length,
                   sum(month_count) filter (is_whole) = run_length as is_comparable,
                   fsum(value) filter (is_whole) as total, fsum(value) filter (not is_whole) as parts,
                   max(sequence) filter (is_whole) as total_source,
                   list(distinct sequence) filter (not is_whole) as part_sources
            from runs group by area, indicator, run_start
        )
        select area, indicator, run_start as first_month, run_length as month_count, total, parts,
               total_source as sequence,
               case when abs(total - parts) <= getvariable('tolerance') then 'area_total_agrees'
                    when not is_comparable and total < parts then 'area_total_partial'
                    when list_max(part_sources) > total_source and (
                        list_contains(part_sources, total_source)
                        or parts >= total * getvariable('superseded_share')
                    ) then 'area_total_superseded'
                    when total > parts then 'area_total_above'
                    else 'area_total_below' end as outcome
        from compared where total is not null and parts is not null
        """,
    )


def _keep_remainders(sql: DuckDBPyConnection) -> None:
    sql.execute(
        f"""
        insert into findings select outcome, {ROW}, total, parts from contests;

        delete from counts using contests
        where counts.area = contests.area and counts.indicator = contests.indicator and counts.is_total
          and {overlap("counts", "contests")};

        insert into counts
        select {ROW}, total - parts, sequence, true, true from contests where outcome = 'area_total_above'
        """
    )
