-- Years with routine evidence, and those soon after for which the guide has a national figure to share out.
create or replace temp table routine_years as
with observed as (
    select distinct country, year from hmis_births
)
from observed
union
select country, guide.year
from guide_targets as guide
join observed using (country)
where area_id = country and target = 'births' and guide.year - observed.year between 0 and getvariable('carried_years');

create or replace temp macro log_sd_of(value, ci_high) as ln(ci_high / nullif(value, 0)) / getvariable('interval_z');

-- The guide's choice, and the shares by the best ages. A method's growth across New Year shows how much of a
-- change is due to a change of method.
create or replace temp table proposals as
with series as (
    select
        country, area_id, year, target, method, value, is_preferred, is_overridden, base_year,
        log_sd_of(value, ci_high) as log_sd,
        if(lag(year) over years = year - 1, value / nullif(lag(value) over years, 0), null) as growth_in,
        if(lead(year) over years = year + 1, lead(value) over years / nullif(value, 0), null) as growth_out
    from guide_targets
    window years as (partition by country, area_id, target, method order by year)
)
select
    country, area_id, year,
    max(method) filter (is_preferred and target = 'births') as guide_method,
    max(value) filter (is_preferred and target = 'births') as guide_births,
    max(log_sd) filter (is_preferred and target = 'births') as guide_sd,
    max(base_year) filter (is_preferred and target = 'births') as guide_base_year,
    max(growth_in) filter (is_preferred and target = 'births') as growth_in,
    max(growth_out) filter (is_preferred and target = 'births') as growth_out,
    max(method) filter (is_preferred and target = 'surviving_infants') as guide_infants_method,
    max(value) filter (is_preferred and target = 'surviving_infants') as guide_infants,
    bool_or(is_overridden) filter (is_preferred) as is_overridden,
    max(value) filter (method = 'prorated_best_ages' and target = 'births') as ages_births,
    max(log_sd) filter (method = 'prorated_best_ages' and target = 'births') as ages_sd,
    max(base_year) filter (method = 'prorated_best_ages' and target = 'births') as ages_base_year,
    max(value) filter (method = 'prorated_best_ages' and target = 'surviving_infants') as ages_infants
from series
where is_preferred or method = 'prorated_best_ages'
group by all;

-- How an area's births in a year compare with its other years', where its borders or its months differ.
create or replace temp table extents as
with years as (
    select country, year from hmis_births union select country, year from guide_targets where area_id = country
),
factors as (
    select country, area_id, year, months_there / 12 as factor from part_years
    union all
    select
        country, area_id, years.year,
        1 + (weight_after / weight_before - 1) * least(greatest(years.year - change.year + (13 - month) / 12, 0), 1)
    from area_changes as change
    join years using (country)
    where role = 'goes_on'
)
select country, area_id, year, product(factor order by factor) as extent from factors group by all;

-- The areas to settle in each year, with those proposals and any routine method that was asked for.
create or replace temp table roll as
-- A facility that has stopped reporting is not carried on; a territory is always due.
with last_seen as (
    select country, area_id, max(year) as last_year
    from hmis_births
    where method <> 'hmis'
    group by country, area_id
    qualify last_year = max(last_year) over (partition by country)
),
called as (
    select country, area_id, year from hmis_births
    union
    select country, area_id, year from proposals
    union
    select country, area_id, year from census_shares
    union
    select country, area_id, year
    from hmis_areas
    join areas using (country, area_id)
    join routine_years using (country)
    left join last_seen using (country, area_id)
    where (is_territory or (is_listed and year > last_year))
        and year between coalesce(valid_from, year) and coalesce(valid_to, year)
),
-- The latest counts, as far as routine data are carried, are all 0.
zeros as (
    select country, area_id, routine_years.year, arg_max(most, counts.year) = 0 as reports_zero
    from routine_years
    join (
        select country, area_id, year, max(adjusted) as most
        from service_counts
        where is_annual and indicator in (select kind from service_coverages)
        group by all
    ) as counts using (country)
    semi join (from hmis_areas where is_territory) using (country, area_id)
    where routine_years.year - counts.year between 0 and getvariable('carried_years')
    group by country, area_id, routine_years.year
)
select
    called.*, area_level, parent_area_id, proposals.* exclude (country, area_id, year, is_overridden),
    coalesce(is_overridden, false) as is_overridden,
    shared.area_id is not null as has_census_share,
    guide_method is not null or has_census_share as has_figure,
    coalesce(reports_zero, false) as reports_zero,
    -- An area whose counts only begin later, or have ended, may have been formed or dissolved without our being told.
    not has_figure and (reports_zero is true or ever.area_id is null) as is_silent,
    measured.area_id is not null as has_own_coverage,
    area_level > 0 and is_placed and (
        has_figure or guide_infants_method is not null
        or called.year between coalesce(valid_from, called.year) and coalesce(valid_to, called.year)
    ) as is_member,
    coalesce(is_territory, false) as is_territory,
    coalesce(extents.extent, 1) as extent,
    coalesce(extents.extent, 1) <> coalesce(extent_before, 1) as is_redrawn,
    coalesce(is_routine_year, false) as is_routine_year,
    factor as chain_survival,
    coalesce(if(guide_method = guide_infants_method, guide_infants / nullif(guide_births, 0), null), factor) as survival,
    if(area_level = 0, getvariable('national_method'), getvariable('area_method')) as asked_method,
    asked.value as asked_births,
    log_sd_of(asked.value, asked.ci_high) as asked_sd
from called
join areas using (country, area_id)
left join proposals using (country, area_id, year)
left join (select distinct country, area_id, year from census_shares) as shared using (country, area_id, year)
left join zeros using (country, area_id, year)
left join (select distinct country, area_id from hmis_births) as ever using (country, area_id)
left join (
    select distinct country, area_id
    from hmis_parameters
    semi join service_coverages using (parameter)
    where origin <> 'default'
) as measured using (country, area_id)
left join hmis_areas using (country, area_id)
left join extents using (country, area_id, year)
left join (select country, area_id, year + 1 as year, extent as extent_before from extents) using (country, area_id, year)
left join (select *, true as is_routine_year from routine_years) using (country, year)
asof left join (from chain_factors where target = 'surviving_infants') as chain
    on chain.country = called.country and called.year >= chain.year
left join hmis_births as asked
    on asked.country = called.country and asked.area_id = called.area_id and asked.year = called.year
    and asked.method = if(area_level = 0, getvariable('national_method'), getvariable('area_method'));
