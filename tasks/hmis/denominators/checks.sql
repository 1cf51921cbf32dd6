-- The HMIS's population against WPP, against itself a year before, and within itself.
with measures as (
    unpivot (select * exclude (births, basis) from area_population)
    on columns(* exclude (country, area_id, year)) into name subject value value
),
steps as (
    select
        *,
        lag(value) over series as previous,
        year - lag(year) over series as gap,
        100 * ((value / previous) ** (1 / gap) - 1) as change_pct
    from measures
    window series as (partition by country, area_id, subject order by year)
    qualify previous > 0 and value >= 0
        -- Other borders hold other people.
        and (country, area_id, year) not in (
            select (country, area_id, year + later) from area_changes, range(2) as years(later)
            where role <> 'reports_late' and (later = 0 or month > 1)
        )
),
breaks as (
    select
        country, area_id, year, 'hmis_population_break' as check_name, subject,
        value, previous as reference, change_pct as statistic,
        if(subject = 'total_population', getvariable('total_break_pct'), getvariable('group_break_pct')) as threshold,
        abs(statistic) > threshold as is_flagged,
        if(is_flagged, sentence('hmis_population_break.jump',
            struct_pack(subject, previous, previous_year := year - gap, value, year, change_pct)), null) as message,
        if(subject in ('live_births', 'under1_population'), least(abs(statistic), 100), null) as impact
    from steps
),
un as (
    select
        country, year,
        max(value) filter (series = 'population') as population,
        max(value) filter (series = 'births') as births,
        coalesce(max(value) filter (series = 'cbr'), 1000 * births / population) as cbr
    from wpp_series
    group by country, year
),
nations as (
    select
        country, year, total_population, live_births, change_pct as growth_pct,
        1000 * live_births / nullif(total_population, 0) as birth_rate,
        un.population as un_population, un.births as un_births, un.cbr as un_cbr,
        100 * ((un.population / earlier.population) ** (1 / gap) - 1) as un_growth_pct
    from area_population
    left join (select country, area_id, year, change_pct, gap from steps where subject = 'total_population')
        using (country, area_id, year)
    left join un using (country, year)
    left join (select country, year as earlier_year, population from un) as earlier
        on earlier.country = area_population.country and earlier_year = year - gap
    where area_id = area_population.country
),
compared as (
    select country, year, unnest([
        {subject: 'total_population', value: total_population, reference: un_population, is_ratio: true,
            threshold: getvariable('wpp_population_limit_pct')::double},
        {subject: 'live_births', value: live_births, reference: un_births, is_ratio: true,
            threshold: getvariable('wpp_births_limit_pct')::double},
        {subject: 'growth_rate', value: growth_pct, reference: un_growth_pct, is_ratio: false,
            threshold: getvariable('wpp_growth_limit_pct')::double},
        {subject: 'birth_rate', value: birth_rate, reference: un_cbr, is_ratio: false,
            threshold: getvariable('wpp_cbr_limit')::double}
    ], recursive := true)
    from nations
),
against_wpp as (
    select
        country, country as area_id, year, 'hmis_population_wpp' as check_name, subject, value, reference,
        if(is_ratio, 100 * (value / reference - 1), value - reference) as statistic, threshold,
        abs(statistic) > threshold as is_flagged,
        case
            when is_flagged is null then sentence('hmis_population_wpp.no_reference', struct_pack(subject))
            when is_ratio then sentence('hmis_population_wpp.count_differs', struct_pack(subject, value, reference))
            else sentence('hmis_population_wpp.rate_differs', struct_pack(subject, value, reference))
        end as message,
        if(subject = 'live_births', least(abs(statistic), 100), null) as impact
    from compared
    where value is not null
),
death_rates as (
    select
        country, country as area_id, year, 'hmis_implied_death_rate' as check_name, 'all' as subject,
        birth_rate as value, 10 * growth_pct as reference, value - reference as statistic,
        getvariable('lowest_death_rate') as threshold,
        statistic < threshold as is_flagged,
        sentence('hmis_implied_death_rate.too_low',
            struct_pack(value := birth_rate, reference := reference, statistic := statistic)) as message
    from nations
    where statistic is not null
),
live_against_total as (
    select
        country, area_id, year, 'hmis_population_births' as check_name, 'live_births' as subject,
        live_births as value, total_births as reference, live_births - total_births as statistic, 0 as threshold,
        statistic > 0.5 as is_flagged,
        if(is_flagged, sentence('hmis_population_births.more_live_births',
            struct_pack(value := live_births, reference := total_births)), null) as message
    from area_population
    where statistic is not null
),
-- Countdown's expected ratio, from the losses between the two contacts and the coverage of each.
expected_ratios as (
    select
        country, area_id, year, 'hmis_expected_ratio' as check_name, 'anc1/dtp1' as subject,
        counted as value, getvariable('anc1_per_dtp1') * surveyed as reference,
        100 * (counted / reference - 1) as statistic, getvariable('expected_ratio_pct') as threshold,
        abs(statistic) > threshold as is_flagged,
        sentence('hmis_expected_ratio.differs', struct_pack(value := counted, reference := reference)) as message
    from (
        select
            country, area_id, year,
            max(reported) filter (indicator = 'anc1') / max(reported) filter (indicator = 'dtp1') as counted
        from service_counts
        where is_annual and area_id = country and indicator in ('anc1', 'dtp1') and months = 12 and reported > 0
        group by all
    )
    join (
        select
            country, area_id, year,
            max(value) filter (parameter = 'anc1_survey') / max(value) filter (parameter = 'penta1_survey') as surveyed
        from parameters
        group by all
    ) using (country, area_id, year)
    where counted is not null
),
findings as (
    from breaks union all by name from against_wpp
    union all by name from death_rates union all by name from live_against_total
    union all by name from expected_ratios
)
select
    * exclude (is_flagged, message, impact), year::varchar as period,
    case when is_flagged then 'flag' when not is_flagged then 'pass' else 'missing' end as status,
    if(status <> 'pass', message, null) as message,
    if(is_flagged, impact, null) as coverage_impact_pct
from findings
where is_flagged or (country, area_id) not in (select (country, area_id) from hmis_areas where not is_listed)

union all by name
select
    country, area_id, max(year) as year, 'hmis_default_used' as check_name, parameter as subject,
    'all' as period, max(value) as value, 'missing' as status,
    sentence('hmis_default_used.default', struct_pack(parameter, value := max(value), country)) as message
from parameters
where origin = 'default' and parameter in ('anc1_survey', 'penta1_survey', 'nmr', 'pnmr')
    and country in (select country from service_counts where is_annual and indicator in ('anc1', 'dtp1'))
group by country, area_id, parameter

union all by name
select
    country, country as area_id, max(year) as year, 'hmis_denominator' as check_name, method as subject,
    'all' as period, 'missing' as status,
    if(method = 'hmis', sentence('hmis_denominator.no_population'),
        sentence('hmis_denominator.no_service', struct_pack(method))) as message
from routine_years
cross join (values ('hmis'), ('anc1'), ('dtp1')) as methods (method)
anti join (
    select distinct country, indicator as method from service_counts where is_annual and adjusted > 0
        and indicator in ('anc1', 'dtp1')
    union all
    select distinct country, 'hmis' from area_population where births > 0
) using (country, method)
group by country, method
