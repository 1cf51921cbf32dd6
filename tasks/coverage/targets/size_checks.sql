-- Territories of which nothing tells the size, though others beside them have a target: once, for all such years.
with unsized as (
    select choices.*, value as births, ci_low, ci_high
    from choices
    left join (from judged where is_preferred and target = 'births') using (country, area_id, year)
    where is_territory and is_member
    qualify is_guessed or (births is null and count(births) over (partition by country, parent_area_id, year) > 0)
),
findings as (
    select
        country, area_id, is_guessed, min(year) as first_year, max(year) as last_year, arg_max(births, year) as value,
        arg_max(ci_low, year) as low, arg_max(ci_high, year) as high
    from unsized
    group by all
)
select
    country, area_id, last_year as year, 'area_size_unknown' as check_name, 'births' as subject, value,
    if(first_year = last_year, last_year::varchar, first_year || '-' || last_year) as period,
    if(is_guessed, 'flag', 'missing') as status,
    if(is_guessed, 100, null) as coverage_impact_pct,
    concat(
        'No sound count above 0 and no population figure tells this area''s size in ', period, '. ',
        if(is_guessed,
            format('Its target is a guess, that of a typical area beside it: {} births ({} to {}) in {}. ',
                persons(value), persons(low), persons(high), last_year),
            'It has no target, so sums of the areas leave its children out, or count them in other areas. '),
        'Ingest a `census` or `births` for all the areas under its parent. If it did not exist then, give its '
            || '`valid_from` or `valid_to` in an areas file.'
    ) as message
from findings
