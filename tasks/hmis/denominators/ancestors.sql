-- Each area with itself and every area above it.
create or replace temp table ancestors as
with recursive chain as (
    select country, area_id, area_id as above_id, parent_area_id, 0 as steps from areas
    union all
    select chain.country, chain.area_id, above.area_id, above.parent_area_id, steps + 1
    from chain
    join areas as above on above.country = chain.country and above.area_id = chain.parent_area_id
)
select country, area_id, above_id, steps from chain;

create or replace temp table routine_years as
select country, year from service_counts where is_annual and area_id = country
union
select country, year from service_counts where is_annual and indicator in (select indicator from wanted)
union
select country, year from hmis_population;
