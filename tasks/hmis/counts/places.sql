-- The areas that have people of their own, by the kind of file that says so.
create or replace temp table populated as
select country, area_id, 'census' as list from census
union select country, area_id, 'births' from births
union select country, area_id, 'programme' from programme
union select country, area_id, 'hmis' from hmis_population;

-- The hierarchy, with integers for areas: they keep tables of many millions of rows small.
-- A unit is an area that has rows of its own.
create or replace temp table places as
with reports as (
    select
        country, area_id,
        coalesce(max(expected_reports / month_count) > 1, bool_or(reporting_rate_pct not in (0, 100)))
            as sends_several
    from hmis_reporting
    group by all
),
people as (
    select country, area_id, bool_or(list = 'census') as is_in_census from populated group by all
),
described as (
    select
        (row_number() over (order by country, area_id))::int as place,
        country, area_id, area_level, parent_area_id, is_placed, is_defined, valid_from, valid_to,
        parents.area_id is null as is_leaf,
        units.area_id is not null as is_unit,
        is_unit and coalesce(
            area_level >= getvariable('facility_level'), area_level > 0 and sends_several is not true
        ) as is_facility,
        count(units.area_id) over (partition by country) <= getvariable('listed_units') as has_few_units,
        bool_or(sends_several) over (partition by country, parent_area_id) as is_among_districts,
        count(units.area_id) over family as units_beside,
        count(facility_names.area_id) over family > units_beside / 2 as is_among_facilities,
        count(people.area_id) over family > 0 as is_beside_people,
        -- Only a facility can close. A district's people are still there when its counts stop.
        is_facility and (
            getvariable('facility_level') is not null
            or not coalesce(is_in_census, false) and (
                sends_several is not null or not has_few_units or is_among_facilities
                or people.area_id is null and (
                    area_level > greatest(getvariable('territory_level'), 1)
                    or units_beside > getvariable('most_districts')
                    or (area_level > 1 and is_beside_people and coalesce(valid_from, valid_to) is null)
                )
            )
        ) as can_close
    from areas
    left join (select distinct country, area_id from hmis_series) as units using (country, area_id)
    left join reports using (country, area_id)
    left join people using (country, area_id)
    left join facility_names using (country, area_id)
    left join (select distinct country, parent_area_id as area_id from areas) as parents using (country, area_id)
    window family as (partition by country, parent_area_id)
)
select
    own.*,
    parent.place as parent,
    not own.is_facility or own.has_few_units as is_listed,
    coalesce(
        own.area_level < getvariable('facility_level'),
        nullif(own.is_facility and not own.can_close and own.has_few_units, false),
        not own.is_leaf or own.is_among_districts,
        own.area_level <= getvariable('territory_level') and own.has_few_units
    ) as is_territory
from described as own
left join described as parent on parent.country = own.country and parent.area_id = own.parent_area_id;

-- Each area with itself and every area whose sums it belongs in.
create or replace temp table totals_of as
with recursive chain as (
    select place, place as total, parent, is_placed from places
    union all
    select chain.place, above.place, above.parent, above.is_placed
    from chain
    join places as above on above.place = chain.parent
    where chain.is_placed
)
select place, total from chain;

create or replace temp table reached as
select distinct total as place from totals_of join places using (place) where is_unit;

-- Territories that have no routine data, while others beside them have. A parent with rows of its own may hold
-- their counts. Without a hierarchy, a census or the like names them, if it divides the parent as the HMIS does
-- and its extra names are too many to be other spellings.
create or replace temp table absent_areas as
with members as (
    select place, parent, list, place in (from reached) as is_reached, valid_from is not null as is_new
    from places
    join populated using (country, area_id)
    where is_placed
),
same_divisions as (
    select parent, list
    from members
    -- An area that is known to be new is no other spelling of one in the list.
    join (
        select parent, count_if(valid_from is null) as reporting from places semi join reached using (place) group by parent
    ) using (parent)
    group by parent, list, reporting
    having reporting - count_if(is_reached and not is_new) < least(count_if(is_reached), count_if(not is_reached))
)
select own.place, own.parent, own.valid_from, own.valid_to
from places as own
join places as above on above.place = own.parent
where (own.is_defined or own.place in (select place from members semi join same_divisions using (parent, list)))
    and own.is_territory and own.is_placed and not above.is_unit
    and own.place not in (from reached) and above.place in (from reached);
