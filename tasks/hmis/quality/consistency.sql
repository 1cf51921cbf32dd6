-- Consistency over time. Part years are not compared, since services have seasons.
with trends as (
    select
        place, indicator, year, reported,
        exact_mean(reported) over (
            partition by place, indicator, redrawn order by year
            range between getvariable('trend_years') preceding and 1 preceding
        ) as earlier
    from area_years
    -- Nor are years on other borders.
    asof left join (
        select place, year + later as year, 2 * year + later as redrawn
        from area_changes join places using (country, area_id), range(2) as years(later)
        where role = 'goes_on' and (later = 0 or month > 1)
    ) using (place, year)
    where months_reported = 12 and not is_phasing(reasons)
)
select
    'hmis_time_consistency' as check_name, place, year, indicator as subject,
    reported as value, earlier as reference, 100 * (reported / earlier - 1) as statistic,
    getvariable('trend_limit_pct') as threshold,
    abs(statistic) > threshold as is_flagged,
    sentence('hmis_time_consistency.far', struct_pack(indicator, reported, earlier)) as message,
    abs(reported - earlier) as at_stake
from trends
where earlier > 0;

select
    'hmis_area_pattern' as check_name, place, year, indicator as subject,
    steady_pct as value, units as reference, correlation as statistic,
    getvariable('pattern_correlation') as threshold,
    is_shuffled as is_flagged,
    sentence('hmis_area_pattern.shuffled', struct_pack(indicator, year, correlation, steady_pct)) as message,
    if(indicator in (select indicator from indicator_targets), getvariable('trend_limit_pct'), null) as impact
from area_patterns
join places using (country)
where area_level = 0;

-- Consistency between indicators.
select
    'hmis_ratio' as check_name, place, year, pair as subject,
    first_count as value, second_count as reference, first_count / nullif(second_count, 0) as statistic,
    if(statistic < low, low, high) as threshold,
    statistic not between low and high as is_flagged,
    if(second_count = 0,
        sentence('hmis_ratio.undefined', struct_pack(first_indicator, second_indicator)),
        sentence('hmis_ratio.outside', struct_pack(first_indicator, second_indicator, low, high, ratio := statistic))
    ) as message
from area_pairs
join pairs using (pair)
where low is not null;

select
    'hmis_units_in_range' as check_name, place, year, pair as subject,
    mean_ratio as value, units as reference, r1(100 * units_in_range / units) as statistic,
    getvariable('units_target_pct') as threshold,
    statistic < threshold as is_flagged,
    sentence('hmis_units_in_range.outside', struct_pack(
        first_indicator, second_indicator, low, high, units, outside := units - units_in_range
    )) as message
from area_pairs
join pairs using (pair)
where low is not null and has_units_below and units > 0;

select
    'hmis_dropout' as check_name, place, year, pair as subject,
    first_count as value, second_count as reference, 100 * (1 - second_count / first_count) as statistic,
    0 as threshold,
    statistic < 0 as is_flagged,
    sentence('hmis_dropout.negative', struct_pack(
        first_indicator, first_count, second_indicator, second_count
    )) as message
from area_pairs
join pairs using (pair)
where is_dropout and first_count > 0;
