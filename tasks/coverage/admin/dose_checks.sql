-- The preferred targets against the doses given: vaccine ordered from a smaller target runs out.
with given as (
    select
        country, area_id, year, guide_target as target,
        max(numerator) as doses, max((numerator, indicator))[2] as vaccine
    from quotients
    join counts using (country, area_id, year, indicator)
    where is_preferred and is_listed and quotients.months = 12 and not (is_hmis and is_suspect)
        and (guide_target like 'surviving%' or list_contains(getvariable('births_vaccines'), indicator))
    group by all
),
targets as (
    select
        country, area_id, year, target, method, value,
        max(year) over (partition by country, area_id, target) as planning_year
    from target_population
    where is_preferred and value > 0
),
compared as (
    select *, year as dose_year, doses > value * (1 + getvariable('doses_limit_pct') / 100) as is_below
    from given
    join targets using (country, area_id, year, target)
),
-- The year being planned for has no doses yet. Where the latest were within their target, a lower one is a fall in births.
planned as (
    select
        country, area_id, target, planned.year, planned.method, planned.value, doses, vaccine, dose_year,
        is_below and doses > planned.value * (1 + getvariable('doses_limit_pct') / 100) as is_below
    from (from compared qualify year = max(year) over (partition by country, area_id, target)) as latest
    join targets as planned using (country, area_id, target)
    where planned.year = planned.planning_year and planned.year > dose_year
)
select
    country, area_id, year, 'target_below_doses' as check_name, target as subject, dose_year::varchar as period,
    rows.value, doses as reference, 100 * (doses / rows.value - 1) as statistic,
    getvariable('doses_limit_pct') as threshold, if(is_below, 'flag', 'pass') as status,
    if(is_below, sentence('target_below_doses.below',
        struct_pack(year, rows.value, target, method, doses, vaccine, dose_year)), null) as message,
    if(is_below, least(statistic, 100), null) as coverage_impact_pct
from (from compared union all by name from planned) as rows
