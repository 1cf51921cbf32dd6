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

-- The areas to settle in each of those years, with the guide's choice and any routine method that was asked for.
create or replace temp table roll as
with guide as (
    select
        country, area_id, year,
        max(method) filter (target = 'births') as guide_method,
        max(value) filter (target = 'births') as guide_births,
        max(value) filter (target = 'surviving_infants') as guide_infants,
        max(ln(ci_high / value)) filter (target = 'births' and value > 0) / getvariable('interval_z') as guide_sd,
        min(method) = max(method) as has_one_method,
        coalesce(bool_or(is_overridden), false) as is_overridden
    from guide_targets
    semi join routine_years using (country, year)
    where is_preferred
    group by all
),
-- A facility that has stopped reporting is not carried on; a territory is always due.
last_seen as (
    select country, area_id, max(year) as last_year
    from hmis_births
    where method <> 'hmis'
    group by country, area_id
    qualify last_year = max(last_year) over (partition by country)
),
called as (
    select country, area_id, year from hmis_births
    union
    select country, area_id, year from guide
    union
    select country, area_id, year
    from hmis_areas
    join areas using (country, area_id)
    join routine_years using (country)
    left join last_seen using (country, area_id)
    where (is_territory or (is_listed and year > last_year))
        and year between coalesce(valid_from, year) and coalesce(valid_to, year)
)
select
    called.*, area_level, parent_area_id, guide_method, guide_births, guide_infants, guide_sd,
    area_level > 0 and is_placed and (
        guide_method is not null
        or called.year between coalesce(valid_from, called.year) and coalesce(valid_to, called.year)
    ) as is_member,
    coalesce(is_territory, false) as is_territory,
    area_level > 0 and not coalesce(is_overridden, false) and coalesce(guide_method in (
        'prorated_population', 'prorated_under5', 'prorated_bcg', 'prorated_reported', 'reported'
    ), true) as is_replaceable,
    factor as chain_survival,
    coalesce(if(has_one_method, guide_infants / nullif(guide_births, 0), null), factor) as survival,
    if(area_level = 0, getvariable('national_method'), getvariable('area_method')) as asked_method,
    asked.value as asked_births,
    ln(asked.ci_high / asked.value) / getvariable('interval_z') as asked_sd
from called
join areas using (country, area_id)
left join guide using (country, area_id, year)
left join hmis_areas using (country, area_id)
asof join (from chain_factors where target = 'surviving_infants') as chain
    on chain.country = called.country and called.year >= chain.year
left join hmis_births as asked
    on asked.country = called.country and asked.area_id = called.area_id and asked.year = called.year
    and asked.method = if(area_level = 0, getvariable('national_method'), getvariable('area_method'));

create or replace temp table evidence as
with latest_routine as (
    select
        country, area_id, roll.year, method as kind, value, found.year as routine_year,
        ln(ci_high / value) / getvariable('interval_z') + getvariable('drift_sd') * (roll.year - found.year) as log_sd
    from roll
    join hmis_births as found using (country, area_id)
    -- Shares keep for some years; the nation's total does not.
    where not is_suspect and roll.year - found.year between 0 and if(area_level = 0, 0, getvariable('carried_years'))
    qualify found.year = max(found.year) over (partition by country, area_id, roll.year, method)
),
-- The guide's intervals for areas were fitted to censuses that also judge this rule, so they are not used.
from_guide as (
    select
        country, area_id, year, parent_area_id, value,
        if(method in ('prorated_population', 'prorated_under5'), method, replace(method, 'prorated_', '')) as kind,
        getvariable('drift_sd') * abs(year - base_year) as drift,
        case
            when area_level = 0 then coalesce(
                nullif(ln(ci_high / value), 0) / getvariable('interval_z'), getvariable('projection_sd')
            )
            when kind = 'bcg' then getvariable('service_sd') + coalesce(drift, 0)
            when kind in ('crvs', 'projection', 'census') then getvariable('direct_sd') + coalesce(drift, 0)
            when kind = 'reported' then getvariable('projection_sd')
            else coalesce(getvariable('census_sd') + drift, getvariable('projection_sd'))
        end as log_sd
    from guide_targets
    join roll using (country, area_id, year)
    where target = 'births' and value > 0
    qualify row_number() over (partition by country, area_id, year, kind order by method <> kind) = 1
),
routine_bcg as (
    select distinct country, parent_area_id, year, kind
    from latest_routine
    join roll using (country, area_id, year)
    where kind = 'bcg'
)
from latest_routine
union all
select country, area_id, year, kind, value, null, log_sd
from from_guide
anti join routine_bcg using (country, parent_area_id, year, kind);
