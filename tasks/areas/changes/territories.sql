-- The areas whose beginning or end is a change of borders. Facilities open and close, and where they report, their
-- district is their sum whatever became of it, so none of their rows is read again.
create or replace temp table territories as
with recursive units as (
    select distinct country, area_id from hmis_values
),
reports as (
    select
        country, area_id,
        coalesce(max(expected_reports / month_count) > 1, bool_or(reporting_rate_pct not in (0, 100))) as sends_several
    from hmis_reports
    join spans using (country, period, calendar)
    group by all
),
populated as (
    select country, area_id from census
    union select country, area_id from births
    union select country, area_id from programme
),
described as (
    select
        country, area_id, parent_area_id, area_level, units.area_id is not null as is_unit,
        count(units.area_id) over (partition by country) > getvariable('listed_units') as has_many_units,
        count(facility_names.area_id) over family > count(*) over family / 2 as is_among_facilities,
        avg(sends_several::int) over family > 1 / 2 as is_among_districts,
        coalesce(
            area_level >= getvariable('facility_level'),
            is_unit and parents.area_id is null and populated.area_id is null
                and (is_among_facilities or coalesce(not is_among_districts, has_many_units))
        ) as is_facility
    from listed_areas
    left join units using (country, area_id)
    left join reports using (country, area_id)
    left join populated using (country, area_id)
    left join facility_names using (country, area_id)
    left join (select distinct country, parent_area_id as area_id from listed_areas) as parents using (country, area_id)
    window family as (partition by country, parent_area_id)
),
above_facilities as (
    select country, parent_area_id as area_id from described where is_facility and is_unit
    union
    select country, parent_area_id from above_facilities join described using (country, area_id)
)
select country, area_id
from described
anti join above_facilities using (country, area_id)
where area_level > 0 and not is_facility;
