-- The programme's doses that come from part of a cohort: a sample, a quarter, some provinces. The target that it
-- gave with them shows it, being far below the lower limit of the best denominator from elsewhere.
create or replace temp table cohort_parts as
with cohorts as (
    select
        country, area_id, year, indicator,
        arg_min((yearly, coalesce(low, 1)), (not has_preferred_denominator, fallback_position(method), method)) as best,
        best[1] as cohort,
        cohort * greatest(getvariable('cohort_part_share') * best[2], getvariable('whole_share')) as least_whole
    from denominators
    where method <> 'reported'
    group by country, area_id, year, indicator
),
judged as (
    select
        country, area_id, year, indicator, doses, stated_target, cohort, least_whole,
        -- Doses that fill the cohort show that a small target is only a mistake.
        if(stated_target is null and doses < least_whole, null, greatest(stated_target, doses) < least_whole) as is_small
    from counts
    join cohorts using (country, area_id, year, indicator)
    where doses is not null
),
-- Few doses without a target are taken as those of the years on either side are.
filled as (
    select
        *,
        last_value(is_small ignore nulls) over (vaccine rows unbounded preceding) as was_small,
        first_value(is_small ignore nulls) over (vaccine rows between current row and unbounded following) as next_small,
        coalesce(coalesce(was_small, next_small) and coalesce(next_small, was_small), false) as is_part
    from judged
    window vaccine as (partition by country, area_id, indicator order by year)
)
select
    country, area_id, year, indicator, cohort, stated_target / cohort as part_share,
    -- A vaccine that has yet to reach a whole cohort, while others do, may be offered to that part alone.
    not bool_or(not is_part) over (partition by country, area_id, indicator order by year)
        and bool_or(is_small is false) over (partition by country, area_id, year) as may_be_restricted
from filled
qualify is_part;
