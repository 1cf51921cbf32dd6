-- Where denominators do not fit the area above them, or routine ones were not to be had.
with preferred as (
    select country, area_id, year, target, method, value from judged where is_preferred
),
families as (
    select
        country, parent_area_id as area_id, year, target,
        exact_sum(value) as total, max(scale) filter (is_scaled) as scale, bool_and(is_complete) as is_complete,
        bool_or(preferred.method = 'combined') as is_combined,
        count(distinct family) filter (value is not null) > 1 as is_divided_twice,
        bool_or(is_of_some_areas) is true as leave_some_out,
        bool_and(is_part or value is null) as are_shares
    from (
        select *, unnest(['births', 'surviving_infants']) as target, unnest([is_part_of_births, is_part_of_infants]) as is_part
        from choices
    )
    left join preferred using (country, area_id, year, target)
    left join (
        select country, area_id, year, target, is_of_some_areas from guide_targets where is_preferred
    ) using (country, area_id, year, target)
    where is_member
    group by country, parent_area_id, year, target
    having is_divided_twice or leave_some_out or not are_shares
        or bool_or(preferred.method in ('hmis', 'anc1', 'dtp1', 'combined'))
        or parent_area_id = country and getvariable('national_method') in ('hmis', 'anc1', 'dtp1', 'combined')
),
findings as (
    select
        country, area_id, year, 'routine_sum' as check_name, total as value, preferred.value as reference,
        100 * (total / nullif(preferred.value, 0) - 1) as statistic, 0.01 as threshold,
        target as subject,
        -- Shares of one figure have no cause to differ from it. The self-check accepts only those that have.
        case
            when is_divided_twice then 'two_divisions'
            when leave_some_out and not is_combined then 'incomplete'
            when are_shares then null
            when not is_combined then 'other_methods'
            when is_complete then 'part_only'
            else 'incomplete'
        end as cause,
        sentence('routine_sum.differs', struct_pack(target, total, whole := preferred.value)) || case
            when cause = 'two_divisions' then sentence('routine_sum.two_divisions')
            when cause = 'other_methods' then sentence('routine_sum.other_methods')
            when cause = 'part_only' then sentence('routine_sum.part_only')
            when cause = 'incomplete' or not is_complete then sentence('routine_sum.incomplete')
            else ''
        end as message
    from families
    join preferred using (country, area_id, year, target)
    where total is not null
    -- Infants are told of only where they alone are no shares.
    qualify target = 'births' or (
        cause is not null and count(cause) filter (target = 'births') over (partition by country, area_id, year) = 0
    )
    union all by name
    select
        country, area_id, year, 'combined_scaling' as check_name, total / scale as value, total as reference,
        100 * (scale - 1) as statistic, getvariable('scaling_flag_pct') as threshold, target as subject,
        sentence('combined_scaling.scaled', struct_pack(implied := total / scale, total := total)) as message
    from families
    semi join hmis_births using (country, area_id, year)
    where target = 'births' and is_combined and scale is not null
)
select
    * exclude (message), year::varchar as period,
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
    where target = 'births'
)
where asked_method in ('hmis', 'anc1', 'dtp1', 'combined') and method <> asked_method
group by country, asked_method
