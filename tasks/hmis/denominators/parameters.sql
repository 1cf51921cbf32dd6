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
),
found as (
    select country, area_id, year, parameter, value, se, origin, survey_id from current
    union all
    select country, country, year, parameter, setting, null, if(is_set, 'settings', 'default'), null
    from routine_years
    cross join wanted
    anti join (from current where area_id = country) using (country, year, parameter)
),
infant_mortality as (
    select country, year, value as imr, origin as imr_origin, survey_id as imr_survey_id
    from found
    where parameter = 'imr' and value is not null
    union all
    select country, year, value / 1000, 'wpp', null
    from wpp_imr
    anti join (from found where parameter = 'imr' and value is not null) using (country, year)
),
-- Neonatal and later deaths that nothing gives are what the IMR leaves, divided as their defaults are.
from_imr as (
    select
        country, year, imr_origin, imr_survey_id,
        greatest(case
            when pnmr.origin <> 'default' then 1 - (1 - imr) / (1 - pnmr.value)
            else imr * nmr.value / (nmr.value + pnmr.value)
        end, 0) as left_for_nmr,
        greatest(1 - (1 - imr) / (1 - if(nmr.origin = 'default', left_for_nmr, nmr.value)), 0) as left_for_pnmr
    from infant_mortality
    join (from found where parameter = 'nmr') as nmr using (country, year)
    join (from found where parameter = 'pnmr') as pnmr using (country, year)
),
filled as (
    select *, parameter in ('nmr', 'pnmr') and origin = 'default' and imr_origin is not null as follows_imr
    from found
    left join from_imr using (country, year)
)
select
    country, area_id, year, parameter,
    case when not follows_imr then value when parameter = 'nmr' then left_for_nmr else left_for_pnmr end as value,
    se, if(follows_imr, imr_origin, origin) as origin, if(follows_imr, imr_survey_id, survey_id) as survey_id
from filled
where parameter <> 'imr'
order by all
