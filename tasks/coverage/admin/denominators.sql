-- Each pair's denominator for a whole year, with its limits as multiples of it.
create or replace temp macro with_spread(value, log_sd) as
    [value, exp(-getvariable('interval_z') * log_sd), exp(getvariable('interval_z') * log_sd)];

create or replace temp table denominators as
with last_year as (
    select
        country, area_id, year + 1 as year, method,
        infants as last_infants, infants_low as last_low, infants_high as last_high
    from methods
    union all
    -- The preferred series is one series, whatever its methods are called.
    select country, area_id, now.year, now.method, before.infants, before.infants_low, before.infants_high
    from (from methods where infants_preferred) as now
    join (from methods where infants_preferred) as before using (country, area_id)
    where before.year = now.year - 1
        and (country, area_id, before.year, now.method) not in (select (country, area_id, year, method) from methods)
),
-- Where target_population lacks the children in their second year, the infants of the year before are that cohort.
aimed as (
    select
        *,
        programme_target is not null as has_own_target,
        wanted_target = 'surviving_second_year' and second_year is null and not has_own_target as lacks_second_year,
        lacks_second_year and last_infants is not null as uses_last_year,
        if(lacks_second_year and not uses_last_year, 'surviving_infants', wanted_target) as target,
        -- Countdown takes WPP's births through its own chain; the guide's surviving infants rest on WPP's IMR.
        target = 'surviving_infants' and not (series_is_hmis and method = 'wpp') as uses_infants
    from pairs
    left join last_year using (country, area_id, year, method)
),
sized as (
    select
        aimed.*,
        case
            when has_own_target then with_spread(programme_target, getvariable('projection_sd'))
            when left_out is not null then [
                if(uses_infants, without.surviving_infants, without.births * if(target = 'births', 1, factor)),
                without.ci_low / without.births, without.ci_high / without.births
            ]
            when uses_last_year then [last_infants, last_low, last_high]
            when target = 'surviving_second_year' then [second_year, second_year_low, second_year_high]
            when uses_infants then [infants, infants_low, infants_high]
            else [aimed.births * if(target = 'births', 1, factor), births_low, births_high]
        end as size,
        if(has_own_target and not is_part, if(uses_infants, infants_low, births_low), null) as given_low,
        if(has_own_target and not is_part, if(uses_infants, infants_high, births_high), null) as given_high
    from aimed
    left join chain_factors using (country, year, target)
    left join (select * rename (indicator as left_out) from combined_without) as without
        using (country, area_id, year, left_out)
),
independent as (
    select country, area_id, min(year) as first_independent_year
    from methods
    where births is not null and not list_contains(getvariable('made_from_services'), method)
    group by all
)
select
    country, area_id, year, indicator, series, method, target, is_hmis, is_routine, left_out, has_own_target,
    uses_infants, uses_last_year, is_part, series_is_part, may_be_restricted, seems_wider, births, infants,
    is_part or (is_hmis and lacks_areas is true) as is_of_part,
    -- A denominator made from the same partial data is as short as the count already.
    if(is_hmis and is_short is null, share_present, 1) as share_divided,
    is_short is true and method = 'hmis' as denominator_short,
    size[1] as yearly, coalesce(given_low, size[2]) as low, coalesce(given_high, size[3]) as high,
    coalesce(if(uses_infants, infants_preferred, births_preferred), false) as has_preferred_denominator,
    method = indicator or (method in ('prorated_bcg', 'relevelled_bcg') and indicator = 'bcg') as is_own_count,
    list_contains(getvariable('made_from_services'), method)
        and (method <> 'combined' or coalesce(year < first_independent_year, true)) as from_services,
    is_own_count or (method = 'combined' and from_services) as is_circular,
    method = 'combined' and (country, area_id, year) in (select (country, area_id, year) from census_shares)
        as has_census_share
from sized
left join independent using (country, area_id)
left join (select country, area_id, year, method, true as is_short from hmis_births where is_suspect)
    using (country, area_id, year, method)
-- A count of part of an area or a cohort says nothing against a denominator of all of it, nor the other way round.
where yearly > 0
    and if(is_hmis, lacks_areas is not true or is_short is true, is_short is null)
    and (not is_part or has_own_target or may_be_restricted);
