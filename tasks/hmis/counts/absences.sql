-- How much of each area its year's count holds, and why each territory that it lacks is lacking.
create or replace temp table presence as
select place, indicator, year, if(value is null, null, share) as share_present, lacking, lacking_ids, absorbed_ids
from year_sums
join places using (country, area_id)
where share < 1 or len(lacking) > 0;

create or replace temp table absences as
with each_lacking as (
    select place, country, indicator, year, share_present, absorbed_ids, unnest(lacking_ids) as area_id
    from presence
    join places using (place)
    where share_present is not null
),
served as (
    select distinct country, area_id, indicator from area_years join places using (place) where adjusted is not null
)
select
    each_lacking.place, each_lacking.indicator, year,
    case
        when lacked.place not in (from reached) then 'areas_absent'
        when list_contains(absorbed_ids, lacked.area_id) then 'areas_absorbed'
        when served.area_id is null then 'indicator_absent'
        else 'areas_silent'
    end as why,
    list_sort(list(area)) as names, min(share_present) as share_present
from each_lacking
join places as lacked using (country, area_id)
join areas using (country, area_id)
left join served using (country, area_id, indicator)
group by all;
