-- The method of each count's preferred row. Which denominator is preferred is settled in target_population; this
-- passes over only those that cannot measure the count.
create or replace temp table choice as
select
    country, area_id, year, indicator,
    min((
        method is distinct from if(area_id = country, getvariable('national_method'), getvariable('area_method')),
        is_circular, not has_preferred_denominator, fallback_position(method), method
    ))[5] as preferred_method
from denominators
group by all;
