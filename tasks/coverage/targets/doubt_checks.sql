-- Where the preferred figure cannot tell few served from few children: each area's latest year with counts, or, where
-- nothing speaks of the population, once for all the areas under a parent.
with doubted as (
    select
        *,
        case
            when area_id = country then sentence('few_served_or_few_children.needs_births')
            when children_year is not null or service_year - census_year > getvariable('recent_census_years')
                then sentence('few_served_or_few_children.needs_later_census',
                    struct_pack(year := coalesce(children_year, census_year)))
            when census_year is not null
                then sentence('few_served_or_few_children.needs_child_ages', struct_pack(year := census_year))
            when last_census is not null
                then sentence('few_served_or_few_children.needs_whole_census', struct_pack(year := last_census))
            else sentence('few_served_or_few_children.needs_census')
        end as lacking
    from choices
    left join (select country, max(year) as last_census from census group by all) using (country)
    where doubt is not null and method in ('combined', 'prorated_bcg')
),
findings as (
    select
        country, area_id, year, combined_births * by_services as value, combined_births * by_population as reference,
        100 * (value / reference - 1) as statistic, getvariable('service_shortfall_pct') as threshold,
        sentence('few_served_or_few_children.short',
            struct_pack(by_services := value, by_population := reference, target := combined_births)) || lacking as message
    from doubted
    semi join (select country, area_id, max(service_year) as year from choices group by all) using (country, area_id, year)
    where doubt = 'short'
    union all by name
    select
        country, if(is_member, parent_area_id, area_id) as area_id, year, max(service_year) as service_year,
        if(bool_or(is_member),
            sentence('few_served_or_few_children.areas_unchecked', struct_pack(areas := count(*) filter (is_member))),
            sentence('few_served_or_few_children.area_unchecked')) || arg_max(lacking, is_member) as message
    from doubted
    where doubt = 'unchecked'
    group by country, if(is_member, parent_area_id, area_id), year
)
select
    * exclude (service_year), 'few_served_or_few_children' as check_name, 'births' as subject, year::varchar as period, 'flag' as status,
    abs(statistic) as coverage_impact_pct
from findings
qualify row_number() over (partition by country, area_id order by statistic is null, year is distinct from service_year, year desc) = 1
