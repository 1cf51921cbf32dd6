-- What surveys found in each area: coverage as a share, mortality per 1,000. Our own estimate from the records
-- wins over a published figure of the same year. Small samples are left out.
create or replace temp table survey_figures as
with figures as (
    select country, area_id, year, indicator, survey_id, estimate as value, se, 0 as rank
    from survey_estimates
    where subgroup = 'all' and status not in ('small_sample', 'suppressed')
    union all
    select country, area_id, year, indicator, country || '-' || year, value, null, 1
    from published_estimates
    where is_survey
)
select * exclude (rank)
from figures
where value is not null
qualify row_number() over (partition by country, area_id, year, indicator order by rank, survey_id, value) = 1;
