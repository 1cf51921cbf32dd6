-- The territories that each indicator's sums must hold. A facility need not offer every service, and rare events
-- may have no rows.
select country, area_id, null::varchar as indicator from absent_areas join places using (place)
union all
select country, area_id, indicator
from places
join (select distinct country, indicator from series where is_adjustable) using (country)
where is_territory and not can_close and place in (from reached)
