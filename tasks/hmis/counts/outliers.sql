-- Countdown's bounds: a series' median and scaled MAD over all years but the last. They are found on the
-- reported counts for the checks, and on the scaled ones to adjust.
-- A series without such a history is judged by its own months, as in Countdown's guide.
create or replace temp table histories as
select
    series_id,
    count_if(is_baseline) >= getvariable('history_months') and bool_or(is_baseline and reported is not null)
        as has_history,
    count(reported) as months_reported
from counts
where is_comparable and not is_idle
group by series_id;

create or replace temp table spreads as
select
    series_id,
    median(per_month(reported, weeks)) as reported_median, mad(per_month(reported, weeks)) as reported_mad,
    median(per_month(adjusted, weeks)) as scaled_median, mad(per_month(adjusted, weeks)) as scaled_mad
from counts
join histories using (series_id)
where is_comparable and reported is not null
    and if(has_history, is_baseline, months_reported >= getvariable('history_months'))
group by series_id;

create or replace temp macro bounds_of(measure) as table
with rounded as (
    select
        series_id, has_history,
        r1(if(measure = 'reported', reported_median, scaled_median)) as median,
        greatest(
            r1(if(measure = 'reported', reported_mad, scaled_mad) * getvariable('mad_scale')),
            if(is_facility or not has_history, getvariable('smallest_mad'), 0)
        ) as mad
    from spreads
    join histories using (series_id)
    join series using (series_id)
)
select
    *,
    r1(median - getvariable('outlier_mads') * mad) as low,
    r1(median + getvariable('outlier_mads') * mad) as high
from rounded;

create or replace temp table reported_bounds as from bounds_of('reported');

create or replace temp table reported_outliers as
select series_id, year, period_id, reported, weeks
from counts
join reported_bounds using (series_id)
where is_comparable and not is_settling and is_outside(reported, weeks, low, high);

create or replace temp table scaled_bounds as
from bounds_of('scaled') where has_history or getvariable('replace_without_history');
