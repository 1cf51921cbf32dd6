-- An area without the programme's doses gets the sum of the areas below it, if all of them have theirs: those that
-- a hierarchy defines, that the programme names in any year (if only to mark them missing), or that have births by
-- a method that all of the programme's have too. They must also be large enough, by their births, targets or
-- doses, to be all of it.
insert into programme_counts by name
with births as (
    select country, area_id, year, value as births from target_population where is_preferred and target = 'births'
),
members as (
    select *, count(is_named) over (partition by country, parent_area_id) as named
    from areas
    left join (
        select country, area_id, true as is_named from programme_series
        union select country, area_id, true from programme_counts
    ) using (country, area_id)
    where area_level = $level and is_placed
),
alike as (
    select country, area_id
    from members
    join (select distinct country, area_id, method from target_population where target = 'births')
        using (country, area_id)
    where named > 0
    qualify count(is_named) over (partition by country, parent_area_id, method) = named
),
due as (
    select country, area_id, parent_area_id, valid_from, valid_to
    from members
    where is_defined or is_named or (country, area_id) in (select (country, area_id) from alike)
),
wanted as (
    select distinct country, parent_area_id, year, indicator from programme_counts join due using (country, area_id)
),
sums as (
    select
        country, parent_area_id as area_id, year, indicator, exact_sum(doses) as doses,
        if(count(own_target) = count(*), exact_sum(own_target), null) as own_target, true as is_summed,
        exact_sum(coalesce(births, own_target, doses)) as size
    from wanted
    join due using (country, parent_area_id)
    left join programme_counts using (country, area_id, year, indicator)
    left join births using (country, area_id, year)
    where year between coalesce(valid_from, year) and coalesce(valid_to, year)
    group by country, parent_area_id, year, indicator
    having count(doses) = count(*)
)
select sums.* exclude (size)
from sums
anti join programme_counts using (country, area_id, year, indicator)
left join births using (country, area_id, year)
where births is null or size >= getvariable('whole_share') * births
