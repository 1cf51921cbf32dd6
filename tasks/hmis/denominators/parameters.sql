with measured as (
    select country, area_id, year, indicator, value, se, 'survey' as origin, survey_id, survey_id as source
    from survey_figures
    union all
    select country, area_id, year, rate, value, se, 'rates', null, source from rates
),
with_post_neonatal as (
    select *, false as is_derived from measured
    union all
    select country, area_id, year, 'pnmr', imr.value - nmr.value, null, origin, imr.survey_id, source, true
    from (from measured where indicator = 'imr') as imr
    join (from measured where indicator = 'nmr') as nmr using (country, area_id, year, origin, source)
),
-- Deaths are too few in a survey's regions, so losses are the nation's. Coverage may be an area's own.
usable as (
    select
        country, area_id, year as measured_year, parameter, origin, survey_id, source, is_derived,
        value / if(is_loss, 1000, 1) as value, se / if(is_loss, 1000, 1) as se
    from with_post_neonatal
    join wanted using (indicator)
    where not is_set
        and if(is_loss, area_id = country and value between 0 and 400, origin = 'survey' and value > 0 and value <= 1)
),
nearest as (
    select *, abs(measured_year - year) as distance
    from usable
    join routine_years using (country)
    qualify row_number() over (
        partition by country, area_id, year, parameter
        order by origin = 'rates', distance, -measured_year, is_derived, source
    ) = 1
),
-- An area's figure from a distant survey gives way to the nation's from a nearer one.
current as (
    from nearest
    qualify distance <= getvariable('survey_years') or distance <= coalesce(
        min(distance) filter (area_id = country) over (partition by country, year, parameter), distance
    )
)
select country, area_id, year, parameter, value, se, origin, survey_id from current
union all
select country, country, year, parameter, setting, null, if(is_set, 'settings', 'default'), null
from routine_years
cross join wanted
anti join (from current where area_id = country) using (country, year, parameter)
order by all
