"""Keep an area's total from being added to the areas below it. Where the two disagree, the later extract wins."""

from duckdb import DuckDBPyConnection

from ...areas.sums import MONTH_BITS_MACRO, sum_over_areas
from ...common.calendars import YEAR_OF
from .indexes import has_rows, keep
from .overlaps import ROW, overlap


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
        if has_rows(sql, "from contests where outcome = 'area_total_kept'"):
            _give_way_to_whole_parts(sql)
        if has_rows(sql, "from contests where is_total_later"):
            _fit_parts_to_later_totals(sql)
        _keep_remainders(sql)


def _compare_with_parts(sql: DuckDBPyConnection, level: int) -> None:
    """Totals and parts may come by different periods, so they are compared over each run that overlaps."""
    keep(
        sql,
        "contests",
        f"""
        with totals as (
            select {ROW}, value, sequence, 1 as units from counts
            where is_total and value is not null
              and area in (select area from area_index where level = {level})
        ),
        parts as (
            select ancestor as area, indicator, first_month, month_count, fsum(value) as value, sequence,
                   count(*) as units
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
                   list(distinct sequence) filter (not is_whole) as part_sources,
                   list(struct_pack(value, sequence)) filter (not is_whole) as each_part,
                   sum(units * month_count) filter (not is_whole) / run_length as units_given
            from runs group by area, indicator, run_start
        )
        select area, indicator, run_start as first_month, run_length as month_count, total, parts,
               total_source as sequence, part_sources, units_given,
               list_max(part_sources) > total_source as are_parts_later,
               list_sum([part.value for part in each_part if part.sequence < total_source]) as earlier_parts,
               coalesce(is_comparable and not are_parts_later
                   and parts - total between -getvariable('tolerance') and earlier_parts, false) as is_total_later,
               case when abs(total - parts) <= getvariable('tolerance') then 'area_total_agrees'
                    when total > parts then if(are_parts_later, 'area_total_kept', 'area_total_above')
                    when not is_comparable then 'area_total_partial'
                    when is_total_later then 'area_total_later'
                    when are_parts_later then 'area_total_superseded'
                    else 'area_total_below' end as outcome
        from compared where total is not null and parts is not null
        """,
    )


def _give_way_to_whole_parts(sql: DuckDBPyConnection) -> None:
    """Later parts that fall short of a total correct it only if they are all of its parts.

    Where no file defines them, an area that no extract names cannot be missed, so the figures must speak for them:
    the total's own file gave parts too, or they usually come near it, and that file never leaves a rest.
    Units that did not report are in no total either, which shows where as few have made up another period's.
    """
    keep(
        sql,
        "disputes",
        """
        with usually as (
            select area, indicator, median(parts / nullif(total, 0)) >= getvariable('superseded_share') as come_near,
                   bool_or(outcome = 'area_total_above' and part_sources = [sequence]) as leaves_a_rest,
                   min(units_given) filter (outcome = 'area_total_agrees') as fewest_units
            from contests group by all
        )
        select area, indicator, first_month, month_count, row_number() over () as dispute,
               not leaves_a_rest and (come_near or list_contains(part_sources, sequence)) as figures_speak,
               coalesce(not leaves_a_rest and come_near and units_given >= fewest_units, false) as has_usual_units
        from contests join usually using (area, indicator)
        where outcome = 'area_total_kept'
        """,
    )
    keep(
        sql,
        "disputed_parts",
        f"""
        with figures as (
            select {ROW}, value from counts where value is not null
            -- A lower total that was settled vouches for its area, whichever of its units are blank.
            union all
            select {ROW}, 0 from findings where outcome like 'area_total%' and outcome <> 'area_total_partial'
        )
        select dispute, figures.* from ({_by_month("disputes")}) disputes
        join ancestry on ancestor = disputes.area
        join figures on figures.area = ancestry.area and figures.indicator = disputes.indicator
         and figures.first_month = disputes.month
        where not has_usual_units
        """,
    )
    _sum_disputed_parts(sql)
    sql.execute(
        """
        with defined as (
            select dispute, bool_and(is_defined) as are_defined
            from disputed_parts join area_index using (area) group by all
        ),
        whole as (
            select area, indicator, first_month
            from disputes
            join area_index using (area)
            left join disputed_sums using (dispute, country, area_id)
            left join defined using (dispute)
            where has_usual_units or (is_whole and months >= least(month_count, 12) and (are_defined or figures_speak))
        )
        update contests set outcome = 'area_total_superseded' from whole
        where contests.area = whole.area and contests.indicator = whole.indicator
          and contests.first_month = whole.first_month
        """
    )


def _by_month(runs: str) -> str:
    """A run holds its parts whole, so they can be joined by their first month, which is quicker than by overlap."""
    return f"select *, unnest(range(first_month, first_month + month_count)) as month from {runs}"


def _sum_disputed_parts(sql: DuckDBPyConnection) -> None:
    """An area is due in every month of the total's, if a file defines it or the indicator ever names it."""
    sql.execute(MONTH_BITS_MACRO)
    runs = f"""
        select dispute, area as whole, indicator, {YEAR_OF} as year,
               month_bits(first_month % 12 + 1, least(month_count, 12)) as run_months
        from disputes where not has_usual_units"""
    parts = f"""
        select country, area_id, year, dispute, fsum(value) as value, run_months as months_due,
               bit_or(month_bits(first_month % 12 + 1, least(month_count, 12))) as months
        from disputed_parts join ({runs}) using (dispute) join area_index using (area)
        group by country, area_id, year, dispute, run_months"""
    due = f"""
        select country, area_id, dispute
        from ({runs}) runs
        join ancestry on ancestor = whole
        join area_index using (area)
        left join (select distinct area, indicator, true as is_named from counts) using (area, indicator)
        where is_defined or is_named"""
    sum_over_areas(sql, "disputed_sums", parts, ["dispute"], due=due, adds_all=True)


def _fit_parts_to_later_totals(sql: DuckDBPyConnection) -> None:
    """Parts from earlier files share what the total leaves them, and take its date for the next level up.

    Their running sum is what is rounded, so that they stay whole numbers and still add up to it.
    """
    keep(
        sql,
        "fitted",
        f"""
        select part.area, part.indicator, part.first_month, part.month_count, contests.sequence,
               part.value as given, 1 - (parts - total) / earlier_parts as factor,
               sum(part.value) over (
                   partition by contests.area, contests.indicator, contests.first_month
                   order by part.area, part.first_month, part.month_count
               ) as running,
               if(outcome = 'area_total_later', round(running * factor) - round((running - given) * factor), given)
                   as value
        from ({_by_month("contests")}) contests
        join ancestry on ancestor = contests.area
        join counts part on part.area = ancestry.area and part.indicator = contests.indicator
         and part.first_month = contests.month
        where is_total_later and part.value is not null and part.sequence < contests.sequence
        """,
    )
    sql.execute(
        f"""
        insert into findings select 'area_part_scaled', {ROW}, value, given from fitted where value <> given;

        update counts set value = fitted.value, sequence = fitted.sequence from fitted
        where counts.area = fitted.area and counts.indicator = fitted.indicator
          and counts.first_month = fitted.first_month and counts.month_count = fitted.month_count
        """
    )


def _keep_remainders(sql: DuckDBPyConnection) -> None:
    sql.execute(
        f"""
        insert into findings select outcome, {ROW}, total, parts from contests;

        delete from counts using contests
        where counts.area = contests.area and counts.indicator = contests.indicator and counts.is_total
          and {overlap("counts", "contests")};

        insert into counts
        select {ROW}, total - parts, sequence, true, true from contests
        where outcome in ('area_total_above', 'area_total_kept')
        """
    )
