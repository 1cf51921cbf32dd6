-- One finding a year for each service that some units had not begun, or had ended.
with units as (
    select
        country, indicator, year, is_before, area, count(*) filter (is_blank and adjusted = 0) as assumed
    from months_out
    join series using (series_id)
    join areas using (country, area_id)
    where not is_lone_facility and adjusted is not null
    group by country, indicator, year, is_before, area_id, area
)
select
    if(is_before, 'hmis_not_begun', 'hmis_withdrawn') as check_name, place, year, indicator as subject,
    count(*) as value, sum(assumed) as reference, true as is_flagged,
    sentence(check_name || '.units', struct_pack(indicator, year, units := value, names := list_sort(list(area))))
    || if(reference > 0, sentence('hmis_not_begun.blanks', struct_pack(indicator, blanks := reference)), '') as message
from units
join (from places where area_level = 0) using (country)
group by place, indicator, year, is_before;
