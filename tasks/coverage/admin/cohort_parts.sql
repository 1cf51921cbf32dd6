-- Whether the programme's doses come from part of a cohort: a sample, a quarter, some provinces. Few doses do not
-- show it, as few may be served. The target that the programme gave with them does.
create or replace temp table cohorts as
with sizes as (
    select
        country, area_id, year, indicator, doses, stated_target,
        arg_min(if(guide_target = 'births', births, coalesce(infants, births)),
            (births_preferred is not true, fallback_position(method), method)) as cohort
    from counts
    join methods using (country, area_id, year)
    -- A figure made of the programme's own targets of that year is no measure of them.
    where doses is not null and method not in ('reported', 'reconciled')
    group by all
),
shares as (
    select
        sizes.*,
        -- Doses that fill the cohort show that a small target is only a mistake.
        if(stated_target is not null or doses >= getvariable('cohort_part_share') * cohort,
            greatest(stated_target, doses), null) as size,
        size / cohort as part_share,
        -- One small target among its neighbours' may have been cut to the few who are served.
        sum(size) over family / sum(cohort) filter (size is not null) over family as family_share
    from sizes
    join areas using (country, area_id)
    window family as (partition by country, parent_area_id, year, indicator)
)
select
    *,
    greatest(part_share, family_share) < getvariable('cohort_part_share') and size is not null as is_small,
    if(size is null, null, greatest(part_share, family_share) < getvariable('cohort_doubt_share')) as is_short
from shares;

create or replace temp table cohort_parts as
with runs as (
    select *, count(*) filter (not is_short) over vaccine as run
    from cohorts
    window vaccine as (partition by country, area_id, indicator order by year)
),
-- A doubtful figure goes with a clear one of its year or its run of years, lest a series flicker at the limit.
judged as (
    select
        *,
        is_short and (bool_or(is_small) over (partition by country, area_id, year)
            or bool_or(is_small) over (partition by country, area_id, indicator, run)) as by_target
    from runs
),
-- Few doses without a target are taken as those of the years on either side are.
filled as (
    select
        *,
        last_value(if(size is null, null, by_target) ignore nulls) over (vaccine rows unbounded preceding) as earlier,
        first_value(if(size is null, null, by_target) ignore nulls)
            over (vaccine rows between current row and unbounded following) as later,
        coalesce(coalesce(earlier, later) and coalesce(later, earlier), false) as is_part
    from judged
    window vaccine as (partition by country, area_id, indicator order by year)
)
select
    country, area_id, year, indicator, true as is_part,
    -- A vaccine that has yet to reach a whole cohort, while others do, may be offered to that part alone.
    not bool_or(not is_part and doses >= getvariable('cohort_part_share') * cohort)
            over (partition by country, area_id, indicator order by year)
        and coalesce(bool_or(not is_short) over (partition by country, area_id, year), false)
        and series <> 'dtp' as may_be_restricted
from filled
join served using (indicator)
qualify filled.is_part;
