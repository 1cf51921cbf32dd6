-- Countdown's outliers, on the reported counts: each month, then their share in each area's year.
with outliers as (
    select series_id, year, period_id, reported, has_history, for_weeks(columns('^(median|mad|low|high)$'), weeks)
    from reported_outliers
    join reported_bounds using (series_id)
)
select
    'hmis_outlier' as check_name, place, outliers.year, indicator as subject, period,
    reported as value, median as reference, (reported - median) / nullif(mad, 0) as statistic,
    getvariable('outlier_mads') as threshold,
    true as is_flagged,
    sentence('hmis_outlier.month', struct_pack(indicator, reported, period, high, median, mad, low := greatest(low, 0)))
    || if(has_history or getvariable('replace_without_history'), '', sentence('hmis_outlier.no_history')) as message,
    abs(reported - median) as at_stake
from outliers
join series using (series_id)
join periods using (period_id);

select
    'hmis_outlier_share' as check_name, place, year, indicator as subject,
    outliers as value, screened as reference, 100 - 100 * outliers / nullif(screened, 0) as statistic,
    getvariable('values_target_pct') as threshold,
    statistic < threshold as is_flagged,
    if(screened = 0,
        sentence('hmis_outlier_share.too_few', struct_pack(indicator, months := getvariable('history_months'))),
        sentence('hmis_outlier_share.many', struct_pack(outliers, screened, indicator))
    ) as message
from area_years
where present > 0 and (screened > 0 or place in (select place from places where area_level = 0));

select
    'hmis_year_out_of_line' as check_name, place, year, indicator as subject,
    kept as value, adjusted as reference, 100 * kept / nullif(adjusted, 0) as statistic,
    true as is_flagged,
    if(has_units_below,
        sentence('hmis_year_out_of_line.units', struct_pack(units_kept, units, indicator, kept)),
        sentence('hmis_year_out_of_line.unit', struct_pack(indicator, kept))
    ) || sentence('hmis_year_out_of_line.remedy') as message,
    kept * getvariable('trend_limit_pct') / 100 as at_stake
from area_years
where units_kept > 0;

select
    'hmis_large_adjustment' as check_name, place, year, indicator as subject,
    adjusted as value, reported as reference, 100 * (adjusted / reported - 1) as statistic,
    getvariable('adjustment_limit_pct') as threshold,
    true as is_flagged,
    sentence('hmis_large_adjustment.moved', struct_pack(reported, indicator, adjusted)) as message,
    abs(adjusted - reported) as at_stake
from area_years
semi join (from places where is_listed) using (place)
where reported > 0 and abs(statistic) > threshold;

-- The Data Quality Review's outliers, each within its own year, counted for every area.
with years as (
    select series_id, year, list_sort(list(round(per_month(reported, weeks), 6))) as months
    from counts
    where is_comparable and reported is not null and rowid not in (select count_row from common_counts where is_kept)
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
    sentence('hmis_extreme_values.found', struct_pack(
        indicator, extreme := statistic, moderate := reference, by_modified_z := value
    )) as message
from counted
join series using (series_id)
join totals_of using (place)
group by total, year, indicator;
