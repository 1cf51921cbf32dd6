-- Countdown's outliers, on the reported counts: each month, then their share in each area's year.
select
    'hmis_outlier' as check_name, place, reported_outliers.year, indicator as subject, period,
    reported as value, median as reference, (reported - median) / nullif(mad, 0) as statistic,
    getvariable('outlier_mads') as threshold,
    true as is_flagged,
    format('{} is {} in {}, outside the usual {} to {} (median {}, MAD {}). Check it against the register.',
        indicator, persons(reported), period, persons(greatest(low, 0)), persons(high), median, mad)
    || if(has_history or getvariable('replace_without_history'), '',
        ' With no earlier year to judge it by, it was not replaced; [hmis] replace_without_history does so.'
    ) as message,
    abs(reported - median) as at_stake
from reported_outliers
join reported_bounds using (series_id)
join series using (series_id)
join periods using (period_id);

select
    'hmis_outlier_share' as check_name, place, year, indicator as subject,
    outliers as value, screened as reference, 100 - 100 * outliers / nullif(screened, 0) as statistic,
    getvariable('values_target_pct') as threshold,
    statistic < threshold as is_flagged,
    if(screened = 0,
        format('Outliers in {} cannot be judged without {} monthly counts.', indicator,
            getvariable('history_months')),
        format('{} of {} monthly counts of {} are outliers. See hmis_outlier.', outliers, screened, indicator)
    ) as message
from area_years
where present > 0 and (screened > 0 or place in (select place from places where area_level = 0));

select
    'hmis_year_out_of_line' as check_name, place, year, indicator as subject,
    kept as value, adjusted as reference, 100 * kept / nullif(adjusted, 0) as statistic,
    true as is_flagged,
    if(has_units_below,
        format('In {} of {} units every month of {} is an outlier. Their {} are kept as reported. ',
            units_kept, units, indicator, persons(kept)),
        format('Every month of {} is an outlier, so the {} are kept as reported. ', indicator, persons(kept))
    ) || 'Look for counts entered against the wrong unit, or a change of boundary or definition.' as message,
    kept * getvariable('trend_limit_pct') / 100 as at_stake
from area_years
where units_kept > 0;

select
    'hmis_large_adjustment' as check_name, place, year, indicator as subject,
    adjusted as value, reported as reference, 100 * (adjusted / reported - 1) as statistic,
    getvariable('adjustment_limit_pct') as threshold,
    true as is_flagged,
    format('Adjustment turns {} of {} into {} ({:+.0f}%). See the months in service_counts before using '
        || 'either; [hmis] unadjusted leaves an indicator as reported.',
        persons(reported), indicator, persons(adjusted), statistic) as message,
    abs(adjusted - reported) as at_stake
from area_years
semi join (from places where is_listed) using (place)
where reported > 0 and abs(statistic) > threshold;

-- The Data Quality Review's outliers, each within its own year, counted for every area.
with years as (
    select series_id, year, list_sort(list(reported)) as months
    from counts
    where is_comparable and reported is not null
    group by all
    having count(*) > 2
),
spread as (
    select
        *, list_avg(months) as mean, list_stddev_samp(months) as sd, middle_of(months) as middle,
        middle_of(list_sort([abs(x - middle) for x in months])) * getvariable('mad_scale') as mad
    from years
),
counted as (
    select
        series_id, year,
        len([x for x in months if sd > 0 and abs(x - mean) >= getvariable('moderate_sds') * sd]) as from_moderate,
        len([x for x in months if sd > 0 and abs(x - mean) >= getvariable('extreme_sds') * sd]) as extreme,
        len([x for x in months if mad > 0 and abs(x - middle) > getvariable('modified_z') * mad]) as by_modified_z
    from spread
)
select
    'hmis_extreme_values' as check_name, total as place, year, indicator as subject,
    sum(by_modified_z) as value, sum(from_moderate - extreme) as reference, sum(extreme) as statistic,
    0 as threshold,
    statistic > 0 as is_flagged,
    format('Within the year, {} has {} extreme and {} moderate outliers by SD, and {} by the modified z-score. '
        || 'Check the extreme ones against the register.', indicator, statistic, reference, value) as message
from counted
join series using (series_id)
join totals_of using (place)
group by total, year, indicator;
