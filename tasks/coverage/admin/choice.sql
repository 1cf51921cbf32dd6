-- The method of each count's preferred row. Which denominator is preferred is settled in target_population; this
-- passes over only those that cannot measure the count, or another dose of its series.
create or replace temp table choice as
with offers as (
    select
        country, area_id, year, indicator, method, has_preferred_denominator, may_be_restricted, share_divided,
        count(*) over doses_of_series as doses_measured,
        bool_or(is_own_count) over doses_of_series as holds_a_dose
    from denominators
    window doses_of_series as (partition by country, area_id, year, series, is_of_part, method)
)
select
    country, area_id, year, indicator,
    min((
        -doses_measured,
        method is distinct from if(area_id = country, getvariable('national_method'), getvariable('area_method')),
        holds_a_dose, not has_preferred_denominator, fallback_position(method), method
    ))[6] as preferred_method
from offers
where not may_be_restricted and share_divided >= getvariable('whole_share')
group by all;
