-- What surveys found in each area: coverage as a share, other figures in their own unit. Of two surveys in one
-- year, our own estimate from the records wins, and then the more precise. Small samples are left out,
-- and so are surveys dated after the variable `current_year`, where it is set.
create or replace temp table survey_figures as
with coverage as (
    select
        country, area_id, year, indicator, survey_id, estimate as value, se, effective_n,
        origin = 'survey_estimates' as is_own
    from survey_evidence
    where not is_small_sample
),
-- Some counts call the oral polio vaccine just polio.
polio as (
    select * replace (replace(indicator, 'opv', 'pol') as indicator)
    from coverage
    where indicator in ('opv1', 'opv2', 'opv3')
),
-- Mortality, and the indicators that the settings define.
other_figures as (
    select country, area_id, year, indicator, survey_id, estimate as value, se, true as is_own
    from survey_estimates
    where subgroup = 'all' and status not in ('small_sample', 'suppressed')
    union all
    select country, area_id, year, indicator, country || '-' || year, value, null, false
    from published_estimates
    where is_survey
),
figures as (
    from coverage
    union all by name
    from polio
    union all by name
    from other_figures anti join (from coverage union all from polio) using (country, indicator)
)
select * exclude (is_own, effective_n)
from figures
where value is not null and year <= coalesce(getvariable('current_year'), year)
qualify row_number() over (
    partition by country, area_id, year, indicator order by is_own desc, effective_n desc, survey_id, value
) = 1;
