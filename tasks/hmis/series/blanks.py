"""Give each series a row for every period, and say of each blank whether it is zero, missing or not due."""

from duckdb import DuckDBPyConnection

from ....schemas.sql import literals
from ....schemas.tables.hmis_inputs import READINGS
from .indexes import has_rows, keep
from .overlaps import ROW, overlap

SAME_SERIES = "{0}.area = {1}.area and {0}.indicator = {1}.indicator"


def start_series(sql: DuckDBPyConnection) -> None:
    sql.execute(
        f"""
        create or replace temp table series (
            area int, indicator int, first_month int, month_count tinyint, value double,
            reading enum({literals(READINGS)}), form int, reporting_rate_pct double
        )
        """
    )


def add_to_series(sql: DuckDBPyConnection) -> None:
    """Append `counts`, and the gaps in them, to `series`, each with the reporting rate of its form."""
    _find_gaps(sql)
    _mark_gaps_covered_elsewhere(sql)
    sql.execute(
        f"""
        insert into series
        with figures as (
            select {ROW}, value, is_remainder, false as is_covered from counts where value is not null
            union all
            select {ROW}, null, false, is_covered from gaps
        ),
        rates as ({_rates(sql)}),
        read as (
            select figures.*, form, rate,
                   case when is_remainder then 'remainder'
                        when value is not null then 'reported'
                        when is_covered or expected = 0
                          or first_month + month_count <= begins or first_month >= ends
                            then 'not_expected'
                        when blanks = 'zero' and coalesce(rate > 0, true) then 'zero'
                        when blanks = 'zero_if_reported' and drops_zeros and rate >= 100 then 'zero'
                        else 'blank' end as reading
            from figures
            join indicator_index using (indicator)
            join area_index using (area)
            left join rates using ({ROW})
        )
        select {ROW}, if(reading = 'zero', 0, value), reading, form, rate from read
        """
    )


def _rates(sql: DuckDBPyConnection) -> str:
    """A query for the form, rate and expected reports of each row: those of the first form that has any."""
    rates = f"""
        select {ROW}, form, reporting_rate_pct as rate, expected_reports as expected, choice
        from reports
        join (from indicator_forms where indicator in (select indicator from counts)) using (form)
        where reporting_rate_pct is not null or expected_reports = 0"""
    if has_rows(sql, "select 1 from indicator_forms group by indicator having count(*) > 1"):
        return f"{rates} qualify row_number() over (partition by {ROW} order by choice) = 1"
    return rates


def _find_gaps(sql: DuckDBPyConnection) -> None:
    """An extract leaves out the rows that have no value, so gaps are found against the indicator's periods.

    Those are, in each year, all from the first to the last that any area has, at the series' shortest length.
    """
    keep(
        sql,
        "gaps",
        f"""
        with shapes as (
            select area, indicator, month_count, first_month % month_count as shift,
                   count(value) > 0 as is_used
            from counts group by area, indicator, month_count, shift
            qualify row_number() over (
                partition by area, indicator order by is_used desc, month_count, shift
            ) = 1
        ),
        years as (
            select indicator, month_count, first_month % month_count as shift,
                   min(first_month) as earliest, max(first_month) as latest
            from counts group by indicator, month_count, shift, first_month // 12
        ),
        periods as (
            select indicator, month_count, shift,
                   unnest(generate_series(earliest, latest, month_count))::int as first_month
            from years
        ),
        grid as (select {ROW} from shapes join periods using (indicator, month_count, shift))
        select *, false as is_covered
        from grid anti join (from counts where value is not null) using ({ROW})
        """,
    )
    if has_rows(sql, "from counts where month_count > 1"):
        sql.execute(
            f"""
            delete from gaps using counts
            where {SAME_SERIES.format("gaps", "counts")} and {overlap("gaps", "counts")}
              and counts.value is not null
            """
        )


def _mark_gaps_covered_elsewhere(sql: DuckDBPyConnection) -> None:
    """A gap whose count stands in a row above or below must not be filled, or it would count twice."""
    if not has_rows(sql, "from ancestry where ancestor in (select area from counts)"):
        return
    sql.execute(
        f"""
        update gaps set is_covered = true
        from ancestry join counts above on above.area = ancestry.ancestor
        where gaps.area = ancestry.area and gaps.indicator = above.indicator and {overlap("gaps", "above")}
          and above.is_total and above.value is not null;

        create or replace temp table below as
        select distinct ancestor as area, indicator, first_month, month_count
        from counts join ancestry using (area)
        where value is not null and ancestor in (select area from gaps);

        -- An area that adds a remainder in other months does lack something when its total is missing.
        create or replace temp table lacking as
        select gaps.* from gaps
        semi join counts on {SAME_SERIES.format("gaps", "counts")} and counts.is_remainder
         and counts.first_month // 12 = gaps.first_month // 12
        anti join findings on {SAME_SERIES.format("gaps", "findings")} and {overlap("gaps", "findings")}
         and findings.outcome like 'area_total%';

        update gaps set is_covered = true
        from below
        where {SAME_SERIES.format("gaps", "below")} and {overlap("gaps", "below")}
          and (gaps.area, gaps.indicator, gaps.first_month) not in (
              select area, indicator, first_month from lacking
          );

        -- In a year for which it has only parts, a parent is no reporting unit.
        delete from gaps
        where (area, indicator, first_month // 12) in (select area, indicator, first_month // 12 from below)
          and (area, indicator, first_month // 12) not in (
              select area, indicator, first_month // 12 from counts where value is not null
          )
        """
    )
