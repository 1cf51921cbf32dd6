-- Countdown's annual score: the mean of up to six percentages. Each is first a mean over forms or indicators.
with parts as (
    select place, year, 'hmis_score.reporting' as part, null as pair, least(rate, 100) as pct
    from area_reporting where rate is not null
    union all
    select place, year, 'hmis_score.units_reporting', null, 100 * units_on_target / units
    from area_reporting where units > 0
    union all
    select place, year, 'hmis_score.not_outliers', null, 100 - 100 * outliers / screened
    from area_years where screened > 0
    union all
    select place, year, 'hmis_score.units_without_outliers', null, 100 * units_without_outliers / units_screened
    from area_years where units_screened > 0
    union all
    select place, year, 'hmis_score.in_range', pair, 100 * units_in_range / units
    from area_pairs where units > 0 and list_contains(getvariable('score_ratios'), pair)
),
means as (
    select place, year, part, pair, exact_mean(pct) as pct from parts group by all
),
worded as (
    -- Rounded here, so that the many facilities with the same figures are worded once.
    select
        place, year, pct,
        sentence(part, struct_pack(first_indicator, second_indicator, pct := r0(pct))) as part
    from means
    left join pairs using (pair)
)
select
    'hmis_score' as check_name, place, year, 'all' as subject,
    exact_mean(pct) as value, count(*) as reference, value as statistic,
    getvariable('score_target_pct') as threshold,
    statistic < threshold as is_flagged,
    sentence('hmis_score.mean', struct_pack(
        score := r0(statistic), parts := array_to_string(list_sort(list(part)), '')
    )) as message
from worded
group by place, year;
