create or replace temp table family_sizes as
select parent, count(*) as members
from places
where is_placed and place in (from reached union all select place from absent_areas)
group by parent;

-- The part of each area that absent territories make up, counting every area of a family alike.
create or replace temp table absences as
with recursive carried as (
    select parent as place, year, 1 / members as share
    from absent_areas
    join family_sizes using (parent)
    join (select distinct year from periods)
        on year between coalesce(valid_from, year) and coalesce(valid_to, year)
    union all
    select parent, year, share / members
    from carried
    join places using (place)
    join family_sizes using (parent)
    where is_placed
)
select place, year, count(*) as absent_areas, exact_sum(share) as absent_share from carried group by all;

-- The same for territories that report, but never one indicator. A facility need not offer every service, rare
-- events may have no rows, and an area with a series of its own may hold the counts of those below it.
create or replace temp table indicator_absences as
with recursive lacking as (
    select own.place, own.parent, indicator, year
    from places as own
    join area_years as above on above.place = own.parent
    where is_territory and is_placed and not can_close and own.place in (from reached)
        and year between coalesce(valid_from, year) and coalesce(valid_to, year)
        and above.adjusted is not null and indicator in (select indicator from series where is_adjustable)
),
carried as (
    select place, indicator, year, 1::double as share, true as is_origin
    from lacking
    anti join area_years using (place, indicator, year)
    union all
    select places.parent, carried.indicator, year, share / members, false
    from carried
    join places using (place)
    join family_sizes using (parent)
    anti join series on series.place = places.parent and series.indicator = carried.indicator
    where is_placed
)
select place, indicator, year, count(*) as lacking_areas, exact_sum(share) as lacking_share
from carried
where not is_origin
group by all;
