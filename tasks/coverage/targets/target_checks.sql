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
        sentence('routine_sum.differs', struct_pack(total := total, births := preferred.value)) || case
            when not is_complete then sentence('routine_sum.incomplete')
            when is_combined then sentence('routine_sum.part_only')
            else sentence('routine_sum.other_methods')
        end as message
    from families
    join preferred using (country, area_id, year)
    where total is not null
    union all by name
    select
        country, area_id, year, 'combined_scaling' as check_name, total / scale as value, total as reference,
        100 * (scale - 1) as statistic, getvariable('scaling_flag_pct') as threshold,
        sentence('combined_scaling.scaled', struct_pack(implied := total / scale, total := total)) as message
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
    sentence('routine_method.not_allowed',
        struct_pack(method := asked_method, cases := count(*), years := list_sort(list(distinct year)))) as message
from (
    select *, if(area_id = country, getvariable('national_method'), getvariable('area_method')) as asked_method
    from preferred
)
where asked_method in ('hmis', 'anc1', 'dtp1', 'combined') and method <> asked_method
group by country, asked_method
