-- The HMIS's population at every level. A sum that lacks a territory would pass for a fall in the population and raise
-- coverage, so it is left out of the checks, and its births are marked.
create or replace temp table area_population as
with bases as (
    select country, above_id as area_id, year, array_to_string(list_sort(list(distinct basis)), '') as basis
    from unit_population
    join ancestors using (country, area_id)
    where basis is not null
    group by all
),
sums as (
    pivot (
        select country, area_id, year, measure, if(is_whole or measure = 'births', value, null) as value
        from population_sums
    )
    on measure in (
        'total_population', 'under5_population', 'under1_population', 'live_births', 'total_births', 'women_15_49', 'births'
    )
    using max(value)
)
select sums.*, basis from sums left join bases using (country, area_id, year);
