-- Countdown's annual score: the mean of up to six percentages. Each is first a mean over forms or indicators.
with parts as (
    select place, year, 'reporting' as part, least(rate, 100) as pct from area_reporting where rate is not null
    union all
    select place, year, 'units reporting', 100 * units_on_target / units from area_reporting where units > 0
    union all
    select place, year, 'not outliers', 100 - 100 * outliers / screened from area_years where screened > 0
    union all
    select place, year, 'units without outliers', 100 * units_without_outliers / units_screened
    from area_years where units_screened > 0
    union all
    select place, year, pair || ' in range', 100 * units_in_range / units
    from area_pairs where units > 0 and list_contains(getvariable('score_ratios'), pair)
),
means as (
    select place, year, part, exact_mean(pct) as pct from parts group by all
)
select
    'hmis_score' as check_name, place, year, 'all' as subject,
    exact_mean(pct) as value, count(*) as reference, value as statistic,
    getvariable('score_target_pct') as threshold,
    statistic < threshold as is_flagged,
    format('Data quality scores {:.0f} of 100, the mean of: {}.', statistic,
        array_to_string(list_sort(list(format('{} {:.0f}', part, pct))), ', ')) as message
from means
group by place, year;
