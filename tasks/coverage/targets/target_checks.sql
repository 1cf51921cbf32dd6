-- Where routine denominators do not fit the area above them, or were not to be had.
with preferred as (
    select country, area_id, year, method, value from judged where is_preferred and target = 'births'
),
families as (
    select
        country, parent_area_id as area_id, year,
        exact_sum(value) as total, max(scale) filter (is_scaled) as scale, bool_and(is_complete) as is_complete,
        bool_or(preferred.method = 'combined') as is_combined
    from choices
    left join preferred using (country, area_id, year)
    where is_member
    group by country, parent_area_id, year
    having bool_or(preferred.method in ('hmis', 'anc1', 'dtp1', 'combined'))
        or parent_area_id = country and getvariable('national_method') in ('hmis', 'anc1', 'dtp1', 'combined')
),
findings as (
    select
        country, area_id, year, 'routine_sum' as check_name, total as value, preferred.value as reference,
        100 * (total / nullif(preferred.value, 0) - 1) as statistic, 0.01 as threshold,
        format('The preferred births of the areas below add up to {}, against {} here. {}', persons(total),
            persons(preferred.value), case
                when not is_complete then 'Some of them have no figure: add their counts or population.'
                when is_combined then 'They seem to be part of it only, or another way of dividing it. Give an areas '
                    || 'file, or survey coverage if few get the services.'
                else 'The methods of the two levels differ: see [population] national_method and area_method.'
            end) as message
    from families
    join preferred using (country, area_id, year)
    where total is not null
    union all by name
    select
        country, area_id, year, 'combined_scaling' as check_name, total / scale as value, total as reference,
        100 * (scale - 1) as statistic, getvariable('scaling_flag_pct') as threshold,
        format('The evidence on the areas below adds up to {} births, and was scaled by {:+.0f}% to the {} preferred '
            || 'here. Check that figure, the survey coverage, and whether areas are missing.',
            persons(total / scale), statistic, persons(total)) as message
    from families
    semi join hmis_births using (country, area_id, year)
    where is_combined and scale is not null
)
select
    * exclude (message), 'births' as subject, year::varchar as period,
    if(abs(statistic) > threshold, 'flag', 'pass') as status,
    if(status = 'flag', message, null) as message,
    if(status = 'flag', least(abs(statistic), 100), null) as coverage_impact_pct
from findings
union all by name
select
    country, country as area_id, max(year) as year, 'routine_method' as check_name, asked_method as subject,
    'all' as period, count(*) as value, 'missing' as status,
    format('The settings prefer {}, which the inputs do not allow for {} area-years from {} to {}. The next best '
        || 'method is preferred there.', asked_method, count(*), min(year), max(year)) as message
from (
    select *, if(area_id = country, getvariable('national_method'), getvariable('area_method')) as asked_method
    from preferred
)
where asked_method in ('hmis', 'anc1', 'dtp1', 'combined') and method <> asked_method
group by country, asked_method
