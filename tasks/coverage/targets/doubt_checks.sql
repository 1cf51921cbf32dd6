-- Where the preferred figure cannot tell few served from few children: each area's latest year with counts, or, where
-- nothing speaks of the population, once for all the areas under a parent.
with doubted as (
    select
        *,
        case
            when area_id = country then 'National `births` or WPP''s demographic indicators'
            when children_year is not null or service_year - census_year > getvariable('recent_census_years')
                then format('A census with child ages that is later than that of {}', coalesce(children_year, census_year)::int)
            when census_year is not null then format('The child ages of the census of {}', census_year::int)
            when last_census is not null then format('The census of {} gives no shares here: it lacks some of these '
                || 'areas, or was taken too long after. A recent census with child ages for all of them', last_census)
            else 'A recent census with child ages'
        end as lacking
    from choices
    left join (select country, max(year) as last_census from census group by all) using (country)
    where doubt is not null and method in ('combined', 'prorated_bcg')
),
findings as (
    select
        country, area_id, year, combined_births * by_services as value, combined_births * by_population as reference,
        100 * (value / reference - 1) as statistic, getvariable('service_shortfall_pct') as threshold,
        format('Services imply {} births, and population figures {}. Either few are served or there are fewer '
            || 'children, and the population figures are too old or too crude to tell. The target is {}, and its '
            || 'interval holds both. {}, or a survey of this area''s coverage, would settle it.',
            persons(value), persons(reference), persons(combined_births), lacking) as message
    from doubted
    semi join (select country, area_id, max(service_year) as year from choices group by all) using (country, area_id, year)
    where doubt = 'short'
    union all by name
    select
        country, if(is_member, parent_area_id, area_id) as area_id, year, max(service_year) as service_year,
        format('The targets of {} rest on services alone, so an area where few are served passes for one with few '
            || 'children. Their intervals allow for that. {}, or a survey of {} coverage, would '
            || 'settle it.', if(bool_or(is_member), count(*) filter (is_member) || ' areas below', 'this area'),
            arg_max(lacking, is_member), if(bool_or(is_member), 'each area''s', 'its')) as message
    from doubted
    where doubt = 'unchecked'
    group by country, if(is_member, parent_area_id, area_id), year
)
select
    * exclude (service_year), 'few_served_or_few_children' as check_name, 'births' as subject, year::varchar as period, 'flag' as status,
    abs(statistic) as coverage_impact_pct
from findings
qualify row_number() over (partition by country, area_id order by statistic is null, year is distinct from service_year, year desc) = 1
