-- The HMIS's population as given. Live births are its own figure; failing that, the nearest one that it has.
create or replace temp table unit_population as
with factors as (
    select
        country, year,
        max(factor) filter (target = 'total_births') as per_total,
        max(rates) filter (target = 'total_births') as total_rates,
        max(factor) filter (target = 'surviving_infants') as per_infant,
        max(rates) filter (target = 'surviving_infants') as infant_rates
    from chain_factors
    group by all
)
select
    hmis_population.*,
    r0(coalesce(
        nullif(live_births, 0), nullif(total_births, 0) / per_total, nullif(under1_population, 0) / per_infant,
        nullif(total_population, 0) * cbr.value / 1000
    )) as births,
    case
        when live_births > 0 then sentence('hmis_births_basis.live_births')
        when total_births > 0 then sentence('hmis_births_basis.total_births', struct_pack(rates := total_rates))
        when under1_population > 0
            then sentence('hmis_births_basis.under1_population', struct_pack(rates := infant_rates))
        when births > 0 then sentence('hmis_births_basis.total_population', struct_pack(cbr := cbr.value))
    end as basis
from hmis_population
join factors using (country, year)
left join (from wpp_series where series = 'cbr') as cbr using (country, year);

create or replace temp view population_parts as
unpivot (
    select
        country, area_id, year, total_population, under5_population, under1_population, live_births, total_births,
        women_15_49, births
    from unit_population
) on columns(* exclude (country, area_id, year)) into name measure value value;

-- The territories that have counts, or should have. Where counts do not tell, those that a hierarchy or the
-- population itself lists. They are due only beside others that have a population.
create or replace temp view population_due as
with recursive peopled as (
    select country, area_id from unit_population
    union
    select country, parent_area_id from peopled join areas using (country, area_id) where area_level > 0
)
select country, area_id
from areas
left join hmis_areas using (country, area_id)
left join (select *, true as is_peopled from peopled) using (country, area_id)
qualify bool_or(is_peopled) over (partition by country, parent_area_id)
    and coalesce(is_territory, (is_defined or is_peopled) and area_level <= getvariable('territory_level'));
