-- A guess at one territory's size is taken from the nation's births, and so moves every area that shares them.
with births as (
    select country, area_id, year, area, value, is_guessed, is_territory, is_scaled, judged.method
    from choices
    join (from judged where is_preferred and target = 'births') as judged using (country, area_id, year)
    join areas using (country, area_id)
),
guesses as (
    select
        country, year, list(area order by area) filter (is_guessed) as guessed,
        exact_sum(if(is_guessed, value, 0)) / max(value) filter (area_id = country) as share
    from births
    group by all
),
moved as (
    select
        country, area_id, min(year) as first_year, max(year) as last_year, arg_max(guessed, year) as names,
        arg_max(share, year) as guessed_share
    from births
    join guesses using (country, year)
    where is_territory and is_scaled and method = 'combined' and not is_guessed
        and guessed is not null and 100 * share >= getvariable('doubt_share_pct')
    group by all
)
select
    country, area_id, last_year as year, 'area_share_in_doubt' as check_name, 'births' as subject,
    if(first_year = last_year, last_year::varchar, first_year || '-' || last_year) as period,
    guessed_share as value, 'flag' as status,
    sentence('area_share_in_doubt.guess', struct_pack(names, guessed_share)) as message
from moved
