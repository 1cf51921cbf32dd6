create or replace temp table sum_level (
    place int, series int, year int, value double, is_sum boolean, months smallint, months_due smallint, share double,
    is_whole boolean, lacking struct(area_id varchar, area varchar, is_absorbed boolean)[], open_gaps int,
    own_value double, parts_value double, parts_lacking struct(area_id varchar, area varchar, is_absorbed boolean)[], gaps int,
    whole_parts int, whole_parts_value double
);

-- The statements below run for each level. `sum_level` holds the level under it: each family is called, and summed.
create or replace temp table sum_families as
with came as (
    select sum_level.*, parent, is_placed
    from sum_level
    join sum_places using (place)
    -- An area that was split into the areas under it lives on as their sum.
    where parent is not null
        and (year between first_year and last_year or is_sum or (getvariable('adds_all') and value is not null))
),
families as (
    select parent, series, year, bit_or(months) as family_months from came group by all
),
due as (
    select distinct place, parent, series, families.year, true as is_due
    from families
    join (from sum_due where area_level = getvariable('summed_level') + 1) as listed using (parent, series)
    where families.year between first_year and last_year and coalesce(listed.year = families.year, true)
),
called as (
    select
        place, parent, series, year, value, coalesce(months, 0) as months, coalesce(share, 0) as share,
        coalesce(months_due, 4095) as months_due, coalesce(is_placed, true) as is_placed, lacking, open_gaps,
        value is null and is_due is true and months_due is distinct from 0 as is_lacking,
        bit_count(coalesce(months_due, 4095) & family_months) as months_asked,
        value is not null and is_whole and months_due & family_months & ~months = 0 as lacks_nothing,
        is_due is true or is_sum is true as matters,
        value / nullif(share * bit_count(months), 0) as monthly
    from came
    full join due using (place, parent, series, year)
    join families using (parent, series, year)
),
-- An area may be lacking because its figures were entered under its neighbours, as before it was carved out of them.
-- They then stand above the nearest year in which it came by about its size, once the country's trend is taken out.
nearest as (
    select parent, series, gap.year, arg_min(seen.year, (abs(seen.year - gap.year), seen.year)) as other_year
    from (from called where is_lacking) as gap
    join (from called where monthly > 0) as seen using (place, parent, series)
    group by all
),
compared as (
    select
        parent, series, now.year, other_year, now.is_lacking, now.monthly, other.monthly as other_monthly,
        median(now.monthly / nullif(other.monthly, 0)) over (partition by series, now.year, other_year) as trend
    from called as now
    join (select distinct series, year, other_year from nearest) using (series, year)
    join (select place, series, year as other_year, monthly from called) as other using (place, series, other_year)
),
absorbing as (
    select parent, series, year
    from compared
    semi join nearest using (parent, series, year, other_year)
    group by parent, series, year
    having round(sum(monthly / nullif(trend, 0) - other_monthly) / sum(other_monthly) filter (is_lacking), 6)
        between 1 / 2 and 2
        -- While a service is brought in, areas grow too differently for that to show.
        and min(trend) between 1 / 2 and 2
),
absorbed as (
    select distinct place, series, gap.year, true as is_absorbed
    from (from called where is_lacking) as gap
    semi join absorbing using (parent, series, year)
    semi join (from called where monthly > 0) using (place, series)
),
-- A part's usual size, with its family's level taken out: that is measured against the year in which most parts came.
-- Only families that lack something need it.
short as (
    select *, count(monthly) over (partition by parent, series, year) as parts_came
    from called
    anti join absorbed using (place, series, year)
    semi join (from called where share < 1 or bit_count(months) < months_asked) using (parent, series)
),
fullest as (
    select place, series, monthly as in_fullest_year
    from short
    qualify (parts_came, year) = max((parts_came, year)) over (partition by parent, series)
),
levelled as (
    select
        *,
        sum(if(in_fullest_year is null, null, monthly)) over family
            / nullif(sum(if(monthly is null, null, in_fullest_year)) over family, 0) as level
    from short
    left join fullest using (place, series)
    window family as (partition by parent, series, year)
),
usual as (
    select *, avg(monthly / nullif(level, 0)) over (partition by place, series) as usual
    from levelled
    left join sum_sizes using (place)
),
weighed as (
    select
        *,
        coalesce(
            usual,
            size * sum(if(size is null, null, usual)) over family / sum(if(usual is null, null, size)) over family,
            avg(usual) over family, 1
        ) as weight
    from usual
    window family as (partition by parent, series, year)
),
shares as (
    -- Rounded, since a sum of doubles depends on the order of its rows.
    select
        parent, series, year,
        round(least(1, coalesce(
            sum(weight * share * bit_count(months)) / nullif(sum(weight * months_asked), 0),
            sum(share * bit_count(months)) / nullif(sum(months_asked), 0), 0
        )), 6) as family_share
    from weighed
    group by all
),
sums as (
    select
        parent, series, year, sum(value order by place) as parts_value,
        bit_or(months) as parts_months,
        -- An area's people are still there when all its facilities have closed.
        if(bool_or(matters), bit_or(months_due), 4095) as parts_months_due,
        bool_and(lacks_nothing or not matters or months_asked = 0) as are_whole,
        coalesce(flatten(
            list(if(is_lacking, [{'area_id': area_id, 'area': area, 'is_absorbed': is_absorbed is true}], lacking))
                filter (is_lacking or (value is not null and len(lacking) > 0))
        ), []) as parts_lacking,
        sum(if(value is null, is_lacking::int, open_gaps - (not is_placed and open_gaps <= 0)::int)) as gaps,
        count(*) filter (value is not null and open_gaps <= 0) as whole_parts,
        sum(value order by place) filter (open_gaps <= 0) as whole_parts_value
    from called
    join (select place, area_id, area from sum_places) using (place)
    left join absorbed using (place, series, year)
    group by all
)
select sums.* rename (parent as place), coalesce(family_share, 1) as parts_share
from sums
left join shares using (parent, series, year);

delete from sum_level;

-- An area's own figure is the whole of it, unless it is only a remainder for some of its months.
insert into sum_level by name
with met as (
    select
        *,
        value is not null and (not getvariable('adds_all') or coalesce(parts_months & ~months, 0) = 0) as own_stands,
        own_stands or are_whole is null as is_alone
    from (
        from sum_parts semi join (from sum_places where area_level = getvariable('summed_level')) using (place)
    )
    full join sum_families using (place, series, year)
)
select
    place, series, year, met.value as own_value, parts_value, parts_lacking, gaps, whole_parts, whole_parts_value,
    coalesce(if(getvariable('adds_all'), met.value + parts_value, null), met.value, parts_value) as value,
    parts_value is not null and (met.value is null or getvariable('adds_all')) as is_sum,
    if(is_alone, met.months, parts_months | coalesce(met.months, 0)) as months,
    if(is_alone, met.months_due, parts_months_due) as months_due,
    if(is_alone, met.share, parts_share) as share,
    if(is_alone, met.value is not null, are_whole and parts_value is not null) as is_whole,
    if(is_alone, [], parts_lacking) as lacking,
    if(is_alone, 0, gaps) as open_gaps
from met;

insert into sum_rows from sum_level;
