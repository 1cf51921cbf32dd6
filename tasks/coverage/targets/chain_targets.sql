-- Births and surviving infants, and the chain's other groups from each method's.
with listed as (
    from judged
    semi join factors using (country, year)
    anti join (from hmis_areas where not is_listed) using (country, area_id)
),
infants as (
    from listed where target = 'surviving_infants'
),
-- A method's own IMR may be under the chain's neonatal rate. Its deaths are then divided as the chain's are, in all
-- areas alike, so that they still add up.
chained as (
    select
        births.* replace (factors.target as target), factor, rates,
        (1 - if(births.is_preferred, preferred_infants, infants.value) / nullif(births.value, 0)) as own_imr,
        own_imr * (1 - factor) / nullif(1 - first_year.survival, 0) as own_nmr,
        -- Preferred shares go as the nation does, whatever their own IMR comes to.
        if(births.is_preferred and method not like '%reported' and own_nmr is not null,
            coalesce(max(own_nmr) filter (area_id = country) over alike, own_nmr), own_nmr) > 0 as has_deaths,
        factors.target = 'surviving_neonates' and has_deaths and bool_or(own_imr > 0 and own_imr < 1 - factor) over alike
            as follows_imr
    from (from listed where target = 'births') as births
    join factors using (country, year)
    join (select country, year, factor as survival from factors where target = 'surviving_infants') as first_year
        using (country, year)
    left join infants using (country, area_id, year, method)
    left join (select country, area_id, year, value as preferred_infants from infants where is_preferred)
        using (country, area_id, year)
    where factors.target not in ('births', 'surviving_infants')
        -- Shown beside the preferred one, Countdown's own denominators keep its formula for the second year.
        and (factors.target <> 'surviving_second_year' or (method in ('hmis', 'anc1', 'dtp1') and not births.is_preferred))
    window alike as (partition by country, year, factors.target, if(births.is_preferred, '', method))
),
-- MCV2 is for last year's infants: the preferred ones for the preferred method, and otherwise its own.
cohorts as (
    select
        now.*,
        if(now.is_preferred, second_year, before.value) as cohort,
        if(now.is_preferred, has_cohort, before.value is not null) as is_known
    from infants as now
    left join choices using (country, area_id, year)
    left join judged as before
        on before.country = now.country and before.area_id = now.area_id and before.year = now.year - 1
        and before.method = now.method and before.target = now.target
    where now.is_preferred or now.method not in ('hmis', 'anc1', 'dtp1')
)
from judged
union all
select
    country, area_id, year, target, method,
    value * per_birth, ci_low * per_birth, ci_high * per_birth, is_preferred, is_guides_choice,
    concat(
        if(follows_imr,
            sentence('target_reason.from_births_by_imr', struct_pack(nmr := own_nmr, imr := 1000 * own_imr)),
            sentence('target_reason.from_births', struct_pack(rates))),
        if(method in ('anc1', 'dtp1', 'combined'), sentence('target_reason.births', struct_pack(reason)), '')
    )
from (select *, if(follows_imr, 1 - own_nmr, factor) as per_birth from chained)
union all
select
    country, area_id, year, 'surviving_second_year', method,
    coalesce(cohort, value), ci_low * size, ci_high * size, is_preferred, is_guides_choice,
    case
        when is_known then sentence('target_reason.last_years_infants', struct_pack(year := year - 1))
        when abs(size - 1) > 1e-9 then sentence('target_reason.infants_as_above', struct_pack(size))
        else sentence('target_reason.infants_stand_in')
    end
from (select *, coalesce(cohort / nullif(value, 0), 1) as size from cohorts)
