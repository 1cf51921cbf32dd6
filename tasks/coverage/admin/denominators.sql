-- Each pair's denominator for a whole year, with its limits as multiples of it.
create or replace temp table denominators as
with sized as (
    select
        pairs.*,
        -- Countdown takes WPP's births through its own chain; the guide's surviving infants rest on WPP's IMR.
        coalesce(target = 'surviving_infants' and not (is_hmis and method = 'wpp'), false) as uses_infants,
        case
            when has_own_target then own_target
            when uses_infants then if(leaves_out, without.surviving_infants, infants)
            else if(leaves_out, without.births, pairs.births) * if(target = 'births', 1, factor)
        end as yearly,
        exp(getvariable('interval_z') * if(leaves_out, log_sd, getvariable('projection_sd'))) as spread,
        coalesce(case when leaves_out then null when uses_infants then infants_low else births_low end,
            if(leaves_out or has_own_target, 1 / spread, null)) as low,
        coalesce(case when leaves_out then null when uses_infants then infants_high else births_high end,
            if(leaves_out or has_own_target, spread, null)) as high,
        coalesce(if(uses_infants, infants_preferred, births_preferred), false) as has_preferred_denominator
    from pairs
    left join chain_factors using (country, year, target)
    left join combined_without as without using (country, area_id, year, indicator)
)
select
    country, area_id, year, indicator, method, target, is_hmis, is_routine, leaves_out, has_own_target,
    uses_infants, seems_wider, births, infants, yearly, low, high, has_preferred_denominator,
    method = indicator or (method = 'prorated_bcg' and indicator = 'bcg') as is_circular
from sized
left join (select country, area_id, year, method, true as is_short from hmis_births where is_suspect)
    using (country, area_id, year, method)
-- A count of part of an area says nothing against a denominator of all of it, nor the other way round.
where yearly > 0 and if(is_hmis, lacks_areas is not true or is_short is true, is_short is null);
