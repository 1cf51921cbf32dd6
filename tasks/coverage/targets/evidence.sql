-- Each piece of evidence on an area's births, in the years that routine data reach.
create or replace temp table evidence as
-- Where the guide has no national births, a census's shares stand at the level of the services, and have its error.
with proposed as (
    select country, area_id, year, method, value, base_year, oldest_age, log_sd_of(value, ci_high) as total_sd
    from guide_targets
    where target = 'births' and value > 0
    union all
    select
        country, area_id, year, method, value, base_year, oldest_age, sqrt(share_sd ** 2 + getvariable('service_sd') ** 2)
    from census_shares
),
-- Services whose coverage a survey gives for the area itself, and how far that is under the nation's.
surveyed as (
    select own.country, own.area_id, own.year as routine_year, kind, greatest(ln(nation.value / own.value), 0) as shortfall
    from hmis_parameters as own
    join service_coverages using (parameter)
    join (from hmis_parameters where area_id = country) as nation using (country, year, parameter)
    where own.origin = 'survey'
),
-- The roll has an area only in the years in which it exists. While it is silent its children are still there, and
-- so they were before it first reported, unless it was made from other areas.
latest_routine as (
    select
        country, area_id, roll.year, method as kind, value * (roll.extent / found.extent) as value,
        found.year as routine_year,
        log_sd_of(value, ci_high) + getvariable('drift_sd') * abs(roll.year - found.year) as log_sd
    from roll
    join (
        select hmis_births.*, coalesce(extent, 1) as extent from hmis_births left join extents using (country, area_id, year)
    ) as found using (country, area_id)
    left join (select country, area_id, year as first_year from area_changes where role = 'reports_late')
        using (country, area_id)
    -- Shares keep for some years; the nation's total does not.
    where is_routine_year and not is_suspect and (found.year <= roll.year or roll.year <= first_year)
        and abs(roll.year - found.year) <= if(area_level = 0, 0, getvariable('carried_years'))
    qualify row_number() over (
        partition by country, area_id, roll.year, method order by found.year > roll.year, abs(roll.year - found.year)
    ) = 1
),
-- A coverage that nothing has measured is the usual area's. So where a census shows areas to be underserved, the
-- nation's births are those that its median area implies.
usual as (
    select country, country as area_id, year, kind, median(latest_routine.value / of_nation) as usual_births
    from latest_routine
    join (
        select country, area_id, year, first(of_nation order by oldest_age, method) as of_nation
        from census_shares
        group by all
    ) using (country, area_id, year)
    join roll using (country, area_id, year)
    semi join (
        select country, year, kind from hmis_parameters join service_coverages using (parameter) where origin = 'default'
    ) using (country, year, kind)
    group by country, year, kind, area_level
    qualify row_number() over (partition by country, year, kind order by count(*) desc, area_level) = 1
),
-- Where a survey finds one service short, those that it did not measure are likely to be short too.
routine as (
    select
        country, area_id, year, kind, greatest(value, usual_births) as value, routine_year,
        shortfall is not null as is_surveyed, usual_births > latest_routine.value as is_raised,
        sqrt(log_sd ** 2 + if(
            is_surveyed or kind = 'hmis', 0, coalesce(max(shortfall) over (partition by country, area_id, year), 0)
        ) ** 2) as log_sd
    from latest_routine
    left join surveyed using (country, area_id, routine_year, kind)
    left join usual using (country, area_id, year, kind)
),
-- Censuses miss infants most where services reach fewest. Where the youngest fall far short of ages 0-4, services
-- choose between the two: they can show that there are more children, though never that there are fewer.
missed_infants as (
    select country, area_id, 'prorated_best_ages' as method
    from routine
    join (from proposed where method = 'prorated_best_ages' and oldest_age < 4) as youngest
        using (country, area_id, year)
    join (from proposed where method = 'prorated_under5') as under5 using (country, area_id, year)
    -- An older census has lost so much weight that services prevail without this.
    where kind <> 'hmis' and youngest.value > 0 and abs(year - youngest.base_year) <= getvariable('recent_census_years')
    group by all
    having median(under5.value / youngest.value) > getvariable('missed_infants_ratio')
        and median(routine.value / youngest.value) > getvariable('missed_infants_ratio')
),
-- A census is one witness, however many ways it is prorated.
from_guide as (
    select
        country, area_id, year, parent_area_id, value,
        list_position(['prorated_best_ages', 'prorated_under5', 'prorated_population'], method) as census_order,
        if(census_order is null, replace(method, 'prorated_', ''), method) as kind,
        kind in ('crvs', 'projection', 'census') as is_direct,
        method = 'prorated_under5' or (method = 'prorated_best_ages' and isfinite(oldest_age)) as is_by_age,
        if(is_direct or is_by_age, base_year, null) as children_year,
        if(census_order is null, null, base_year) as census_year,
        if(census_order is null, null, total_sd) as census_total_sd,
        getvariable('drift_sd') * abs(year - base_year) as drift,
        case
            when area_level = 0 then coalesce(nullif(total_sd, 0), getvariable('projection_sd'))
            when kind = 'bcg' then getvariable('service_sd') + coalesce(drift, 0)
            when is_direct then getvariable('direct_sd') + coalesce(drift, 0)
            when kind = 'reported' then getvariable('projection_sd')
            else coalesce(
                if(is_by_age, getvariable('child_census_sd'), getvariable('census_sd')) + drift,
                getvariable('projection_sd')
            )
        end as log_sd
    from proposed
    join roll using (country, area_id, year)
    anti join missed_infants using (country, area_id, method)
    where is_routine_year
    qualify row_number() over (
        partition by country, area_id, year, if(census_order is null, kind, '') order by census_order, method <> kind
    ) = 1
),
routine_bcg as (
    select distinct country, parent_area_id, year, kind
    from latest_routine
    join roll using (country, area_id, year)
    where kind = 'bcg'
)
from routine
union all by name
select country, area_id, year, kind, value, log_sd, children_year, census_year, census_total_sd
from from_guide
anti join routine_bcg using (country, parent_area_id, year, kind);
