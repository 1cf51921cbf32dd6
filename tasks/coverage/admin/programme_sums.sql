-- An area without the programme's doses gets the sum of the areas below it, if that is whole. They must also be large
-- enough, by their births, targets or doses, to be all of it.
create or replace temp table programme_counts as
with recursive too_small as (
    select country, area_id, year, indicator
    from programme_sums
    join preferred_births using (country, area_id, year)
    where measure = 'size' and is_sum and value < getvariable('whole_share') * births
    union
    select country, parent_area_id, year, indicator from too_small join areas using (country, area_id)
),
sums as (
    select
        country, area_id, year, indicator, max(value) filter (measure = 'doses') as summed_doses,
        max(value) filter (measure = 'own_target') as summed_target
    from programme_sums
    anti join too_small using (country, area_id, year, indicator)
    where is_sum and is_whole
    group by all
    having summed_doses is not null
)
select
    country, area_id, year, indicator, coalesce(doses, summed_doses) as doses,
    coalesce(own_target, summed_target) as own_target, summed_doses is not null as is_summed, implied_target
from programme_counts
full join sums using (country, area_id, year, indicator)
