-- The findings as `checks`. Where facilities are many, only their furthest flags are listed, and a row of the
-- nation says how many were not.
with cohorts as (
    -- Nearly everyone gets these, so the largest count stands in for the denominators, which come later.
    select place, year, nullif(max(adjusted), 0) as cohort
    from area_years
    where indicator in ('anc1', 'dtp1', 'bcg')
    group by all
),
ranked as (
    select
        country, area_id, findings.* exclude (impact, at_stake),
        case
            when status <> 'flag' then null
            when subject in (select indicator from indicator_targets) and at_stake / cohort >= 0
                then least(100 * at_stake / cohort, 100)
            else impact
        end as coverage_impact_pct,
        if(is_listed or check_name = 'hmis_score', 0, row_number() over (
            partition by country, check_name, year, is_listed
            order by abs(statistic - threshold) desc nulls last, place, subject, period
        )) > getvariable('listed_flags') as is_left_off
    from findings
    join places using (place)
    left join cohorts using (place, year)
)
select * exclude (place, is_left_off) from ranked where not is_left_off
union all by name
select
    country, country as area_id, year, 'hmis_unlisted_flags' as check_name, ranked.check_name as subject,
    year::varchar as period, count(*) as value, 'flag' as status,
    sentence('hmis_unlisted_flags.more', struct_pack(flags := count(*), check_name := ranked.check_name)) as message
from ranked
where is_left_off
group by country, year, ranked.check_name
union all by name
select
    country, area_id, year, check_name, 'all' as subject, year::varchar as period, 'missing' as status, message
from (select distinct place, year from area_years)
join places using (place)
cross join (values
    ('hmis_reporting_completeness', sentence('hmis_reporting_completeness.not_given')),
    ('hmis_reporting_timeliness', sentence('hmis_reporting_timeliness.not_given'))
) as needs (check_name, message)
where area_level = 0 and (place, year, check_name) not in (
    select (place, year, check_name) from findings where subject <> 'any_count'
)
