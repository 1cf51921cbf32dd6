-- The programme's own rows, and what summing them needs.
create or replace temp table programme_counts as
select
    country, area_id, year, vaccine as indicator, doses, nullif(target, 0) as own_target, false as is_summed,
    100 * doses / nullif(reported_coverage_pct, 0) as implied_target
from programme_series
where doses is not null or target is not null;

create or replace temp view preferred_births as
select country, area_id, year, value as births from target_population where is_preferred and target = 'births';

create or replace temp view programme_parts as
select
    country, area_id, year, indicator, unnest(['doses', 'own_target', 'size']) as measure,
    unnest([doses, own_target, coalesce(births, own_target, doses)]) as value
from programme_counts
left join preferred_births using (country, area_id, year)
where doses is not null;

-- The areas that a hierarchy defines, that the programme names in any year (if only to mark them missing), or that
-- have births by a method that all of the programme's beside them have too.
create or replace temp view programme_due as
with recursive named as (
    select country, area_id from programme_series
    union
    select country, parent_area_id from named join areas using (country, area_id) where area_level > 0
),
members as (
    select *, count(is_named) over (partition by country, parent_area_id) as named_beside
    from areas
    left join (select *, true as is_named from named) using (country, area_id)
    where area_level > 0 and is_placed
)
select country, area_id from members where named_beside > 0 and (is_defined or is_named)
union
select country, area_id
from members
join (select distinct country, area_id, method from target_population where target = 'births') using (country, area_id)
where named_beside > 0
qualify count(is_named) over (partition by country, parent_area_id, method) = named_beside;
