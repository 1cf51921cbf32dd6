-- Each territory's size in each period, by each kind of file and length of period. A size is the area's figures over
-- the country's means of the same series: sizes then add up over areas, and a series left blank is no fall.
with routine as (
    select
        country, area_id, concat_ws('|', element, option_combo, breakdown) as series, first_month, month_count,
        avg(value) * max(fractions_in_month) as value,
        -- A yearly figure of unknown meaning may be a population.
        coalesce(bool_or(not is_population), month_count < 12) as is_service
    from hmis_values
    semi join territories using (country, area_id)
    join spans using (country, period, calendar)
    left join known_elements using (element)
    where value > 0 and origin <> 'ratio' and not is_deleted
    group by country, area_id, series, first_month, month_count
),
figures as (
    select *, if(is_service, 'hmis', 'hmis_population') as source from routine
    union all by name
    select
        country, area_id, vaccine as series, 12 * year as first_month, 12 as month_count,
        unnest([doses, target]) as value, unnest([true, false]) as is_service,
        unnest(['programme_doses', 'programme_targets']) as source
    from programme
    union all by name
    select
        country, area_id, 12 * year as first_month, 12 as month_count, avg(births) as value,
        source = 'crvs' as is_service, source
    from births
    where source <> 'census'
    group by country, area_id, year, source
    union all by name
    select
        country, area_id, concat_ws('|', data_type, method) as series, first_month, month_count, value,
        true as is_service, 'family_planning' as source
    from (select *, '' as calendar from fp_services)
    join spans using (country, period, calendar)
),
compared as (
    select *, avg(round(value * 1e3)) over (partition by country, source, month_count, series) as mean
    from figures
    semi join territories using (country, area_id)
    where value > 0
)
select
    country, source, is_service, month_count, first_month % month_count as shift, area_id, first_month,
    -- Whole numbers add up to the same in any order.
    sum(round(value * 1e3)) / sum(ceil(mean)) as size, sum(round(value)) as count
from compared
group by all
order by all
