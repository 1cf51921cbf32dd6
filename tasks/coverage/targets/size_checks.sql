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
        arg_max(ci_low, year) as low, arg_max(ci_high, year) as high, list(year order by year) as years
    from unsized
    group by all
)
select
    country, area_id, last_year as year, 'area_size_unknown' as check_name, 'births' as subject, value,
    if(first_year = last_year, last_year::varchar, first_year || '-' || last_year) as period,
    if(is_guessed, 'flag', 'missing') as status,
    if(is_guessed, 100, null) as coverage_impact_pct,
    concat(
        sentence('area_size_unknown.unknown', struct_pack(years)),
        if(is_guessed, sentence('area_size_unknown.guessed', struct_pack(value, low, high, last_year)),
            sentence('area_size_unknown.no_target')),
        sentence('area_size_unknown.advice')
    ) as message
from findings
