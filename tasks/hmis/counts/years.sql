-- A unit's year: its sums, and what the checks need to know of its months.
create or replace temp table unit_years as
with sums as (
    select
        series_id, counts.year,
        exact_sum(reported) as reported,
        -- A fiscal year beside the months before or after it would put more than 12 months in one year.
        exact_sum(adjusted) / greatest(sum(if(counts.adjusted is null, 0, month_count)) / 12, 1) as adjusted,
        min(if(counts.adjusted is null, null, first_month)) as first_month,
        max(if(counts.adjusted is null, null, first_month + month_count - 1)) as last_month,
        bit_or(if(is_idle and counts.adjusted is null, 0, month_bits)) as months_due,
        bit_or(reasons | period_reasons) as reasons,
        bit_or(if(adjusted is null, 0, month_bits)) as months_covered,
        bit_or(if(reported is null, 0, month_bits)) as months_reported,
        bit_or(if(is_closed, month_bits, 0)) as months_closed,
        count(nullif(is_idle, true))::int as expected,
        count(reported)::int as present,
        count_if(counts.adjusted is null and not is_idle)::int as blanks,
        count(if(is_comparable, reported, null))::int as comparable
    from counts
    join periods using (period_id)
    group by series_id, counts.year
)
select
    place, indicator, sums.* exclude (comparable),
    if(low is null, 0, comparable) as screened,
    coalesce(outliers, 0) as outliers,
    reasons & getvariable('kept_as_reported') > 0 as is_kept
from sums
join series using (series_id)
left join reported_bounds using (series_id)
left join (select series_id, year, count(*)::int as outliers from reported_outliers group by all)
    using (series_id, year);

-- Each unit's year against the mean of its earlier ones, by the month so that blanks do not pass for a fall.
create or replace temp view unit_trends as
select
    *,
    reported / bit_count(months_reported) as monthly,
    exact_mean(monthly) over (
        partition by series_id order by year
        range between getvariable('trend_years') preceding and 1 preceding
    ) as earlier
from unit_years
where reported is not null and not is_phasing(reasons);

-- Large units stay large. Where they do not, and many have changed much, counts sit on the wrong rows.
create or replace temp table area_patterns as
with compared as (
    select
        country, indicator, year,
        count(*) as units,
        round(corr(monthly, earlier order by series_id), 6) as correlation,
        100 * count_if(abs(monthly / earlier - 1) * 100 <= getvariable('trend_limit_pct')) / count(*) as steady_pct
    from unit_trends
    join places using (place)
    where earlier > 0 and reasons & (getvariable('common_fall') | getvariable('common_rise')) = 0
    group by all
)
select
    *,
    correlation < getvariable('pattern_correlation') and steady_pct < getvariable('units_target_pct') as is_shuffled
from compared
where units >= getvariable('pattern_units') and isfinite(correlation);

create or replace temp table area_years as
select
    total as place, indicator, year,
    exact_sum(reported) as reported,
    exact_sum(adjusted) as adjusted,
    exact_sum(if(is_kept, adjusted, 0)) as kept,
    bit_or(reasons) as reasons,
    bit_count(bit_or(months_covered)) as months,
    min(first_month) as first_month,
    max(last_month) as last_month,
    bit_count(bit_or(months_reported)) as months_reported,
    sum(expected)::int as expected,
    sum(present)::int as present,
    sum(blanks)::int as blanks,
    sum(screened)::int as screened,
    sum(outliers)::int as outliers,
    count_if(expected > 0)::int as units,
    count_if(expected > 0 and present = expected)::int as units_complete,
    count_if(screened > 0)::int as units_screened,
    count_if(screened > 0 and outliers = 0)::int as units_without_outliers,
    count_if(is_kept)::int as units_kept,
    bool_or(total <> place) as has_units_below
from unit_years
join totals_of using (place)
group by all;

create or replace temp table left_out as
select country, indicator, year, exact_sum(reported) as reported, count(*) as units
from area_years
join places using (place)
where not is_placed and reported is not null
group by all;
