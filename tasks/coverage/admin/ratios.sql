-- `routine_ratios`: each sound count over one series of denominators that owes nothing to a service or a survey.
with sound as (
    select
        counts.country, counts.area_id, counts.year, counts.indicator,
        coalesce(preferred.is_hmis, takes_hmis) as from_hmis,
        if(from_hmis, counts.months, 12) as months,
        if(from_hmis, adjusted * counts.months_there / least(counts.months, counts.months_there) / counts.share_present, doses) as count,
        not from_hmis and cohort_parts.is_part is true as is_part,
        doses / nullif(stated_target, 0) as own_ratio
    from counts
    left join (from quotients where is_preferred) as preferred using (country, area_id, year, indicator)
    left join cohort_parts using (country, area_id, year, indicator)
    where is_listed and if(from_hmis, not is_suspect and is_mostly_there, cohort_parts.may_be_restricted is not true)
),
-- target_population scales the guide's choice to the area above, whose figure may follow services.
guides as (
    select
        country, area_id, year, method,
        max(value) filter (target = 'births') as guide_births,
        max(value) filter (target = 'surviving_infants') as guide_infants
    from guide_targets
    group by all
),
candidates as (
    select
        country, area_id, year, indicator, method, has_preferred_denominator,
        coalesce(parent_area_id, '') as family,
        yearly * coalesce(
            case when has_own_target then 1 when uses_infants then guide_infants / infants else guide_births / births end,
            1
        ) as independent
    from denominators
    semi join (from sound where not is_part) using (country, area_id, year, indicator)
    join areas using (country, area_id)
    left join guides using (country, area_id, year, method)
    where not list_contains(getvariable('made_from_services'), method)
        and (coalesce(guide_births, guide_infants) is not null or method in ('hmis', 'reported'))
    -- The level of these is the services' own, so they compare areas, and the nation has none.
    union all
    select country, area_id, year, indicator, method || ' shares', false, coalesce(parent_area_id, ''), value * factor
    from census_shares
    join (from sound where not is_part) using (country, area_id, year)
    join served using (indicator)
    join areas using (country, area_id)
    join (select * rename (target as countdown_target) from chain_factors) using (country, year, countdown_target)
),
-- One order for a family's areas and years: a method that is ever preferred, then the one that serves most counts.
ranked as (
    select
        country, family, indicator, method,
        (not bool_or(has_preferred_denominator), -count(*), -coalesce(max(year) filter (has_preferred_denominator), 0),
            fallback_position(replace(method, ' shares', '')), method) as position
    from candidates
    group by country, family, indicator, method
),
chosen as (
    select
        country, area_id, year, indicator,
        arg_min(method, position) as method, arg_min(independent, position) as independent
    from candidates
    join ranked using (country, family, indicator, method)
    group by all
),
-- An HMIS population that jumps was rebased, mistyped or given to the wrong area. Its usual share of the nation's
-- births is one series, and no single year can move it.
steadied as (
    select
        country, area_id, year, method,
        median(births / guide_births) over (partition by country, area_id) * guide_births / births as steadying
    from methods
    semi join hmis_breaks using (country, area_id)
    join (
        select country, year, value as guide_births
        from guide_targets
        where area_id = country and target = 'births' and is_preferred and method <> 'reported'
    ) using (country, year)
    where method = 'hmis' and births > 0
),
from_counts as (
    select
        sound.country, sound.area_id, sound.year, indicator, months,
        if(is_part, null, count) as count,
        if(is_part, own_ratio, count / independent / coalesce(steadying, 1)) as ratio,
        concat(
            if(from_hmis, 'hmis', 'programme'), ' / ', if(is_part, 'reported', coalesce(method, 'none')),
            case when steadying is not null then ' steadied' when method = 'hmis' then ' since ' || breaks.year end
        ) as basis
    from sound
    left join chosen using (country, area_id, year, indicator)
    left join steadied using (country, area_id, year, method)
    asof left join hmis_breaks as breaks
        on breaks.country = sound.country and breaks.area_id = sound.area_id and sound.year >= breaks.year
    where not sound.is_part or own_ratio is not null
)
from from_counts
union all by name
select
    country, area_id, year, vaccine as indicator, 12 as months, reported_coverage_pct / 100 as ratio,
    'programme / reported' as basis
from programme_series
anti join (select * rename (indicator as vaccine) from from_counts) using (country, area_id, year, vaccine)
anti join (from hmis_areas where not is_listed) using (country, area_id)
where coalesce(doses, 0) = 0 and reported_coverage_pct is not null
