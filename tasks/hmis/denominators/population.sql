-- The HMIS's population at every level. Live births are its own figure; failing that, the nearest one that it has.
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

create or replace temp table area_population as
select
    country, above_id as area_id, year,
    exact_sum(total_population) as total_population,
    exact_sum(under5_population) as under5_population,
    exact_sum(under1_population) as under1_population,
    exact_sum(live_births) as live_births,
    exact_sum(total_births) as total_births,
    exact_sum(women_15_49) as women_15_49,
    exact_sum(births) as births,
    array_to_string(list_sort(list(distinct basis) filter (basis is not null)), '') as basis,
    bool_or(steps = 0 and births is not null) as has_own
from unit_population
join ancestors using (country, area_id)
where is_part
group by all;

-- Sums that lack a territory, which would pass for a fall in the population and raise coverage.
create or replace temp table short_population as
with lacking as (
    select territory.country, territory.area_id, parent.year
    from hmis_areas as territory
    join areas using (country, area_id)
    join area_population as parent on parent.country = territory.country and parent.area_id = parent_area_id
    left join area_population as own
        on own.country = territory.country and own.area_id = territory.area_id and own.year = parent.year
    where is_territory and is_placed and not parent.has_own and parent.births is not null and own.births is null
        and parent.year between coalesce(valid_from, parent.year) and coalesce(valid_to, parent.year)
)
select country, above_id as area_id, year, count(*) as areas_lacking
from lacking
join ancestors using (country, area_id)
where is_part and steps > 0
group by all;
