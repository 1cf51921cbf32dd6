-- The survey nearest to each count; the later on a tie. One typed in the settings wins.
create or replace temp table nearest_surveys as
with found as (
    select
        country, area_id, counts.year, indicator, value as survey_estimate, figures.year as survey_year,
        abs(counts.year - figures.year) as distance, 1 as rank
    from counts
    join survey_figures as figures using (country, area_id, indicator)
    union all
    select
        country, area_id, year, indicator, value, getvariable('survey_year')::bigint as survey_year,
        coalesce(abs(year - survey_year), 0), 0
    from counts
    join stated_coverage using (indicator)
    where area_id = country
)
select * exclude (distance, rank)
from found
where distance <= getvariable('survey_years')
qualify row_number() over (partition by country, area_id, year, indicator order by rank, distance, -survey_year) = 1;
