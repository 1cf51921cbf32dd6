-- One row for each count and denominator. A denominator goes with the count from its own source where there is one.
create or replace temp table coverage as
with countdown_years as (
    -- `combined` shares out the nation's figure, so it takes the same target groups and the areas add up.
    select country, year, bool_or(method in ('hmis', 'anc1', 'dtp1', 'wpp', 'combined')) as follows_countdown
    from bases
    where area_id = country and births_preferred
    group by all
),
matched as (
    select
        numerators.*, bases.* exclude (country, area_id, year),
        method in ('hmis', 'anc1', 'dtp1') as is_routine,
        case
            when is_routine then adjusted is not null
            when method = 'reported' then doses is null
            else takes_hmis
        end as is_hmis,
        case
            when not is_hmis then if(guide_target = 'surviving_second_year', 'surviving_infants', guide_target)
            when is_routine or method = 'wpp' then countdown_target
            when method = 'combined' and coalesce(follows_countdown, true) then countdown_target
            else guide_target
        end as target,
        method = 'reported' and own_target is not null as has_own_target,
        method = 'combined' and indicator in ('anc1', 'dtp1', 'bcg') as leaves_out
    from numerators
    join bases using (country, area_id, year)
    left join countdown_years using (country, year)
    where is_listed or births_preferred or method = 'reported' or indicator in ('anc1', 'dtp1', 'bcg')
),
sized as (
    select
        country, area_id, year, indicator, method, target, is_hmis, is_routine, leaves_out, has_own_target,
        is_suspect, is_partial, lacks_areas, is_summed, is_listed, seems_wider, guide_target, count_note,
        matched.births, infants,
        if(is_hmis, reported, doses) as reported_numerator,
        if(is_hmis, adjusted, doses) as numerator,
        if(is_hmis, doses, adjusted) as other_numerator,
        if(is_hmis, hmis_first_doses, programme_first_doses) as first_doses,
        if(is_hmis, matched.months, 12) as covered_months,
        -- Countdown takes WPP's births through its own chain; the guide's surviving infants rest on WPP's IMR.
        coalesce(target = 'surviving_infants' and not (is_hmis and method = 'wpp'), false) as uses_infants,
        case
            when has_own_target then own_target
            when uses_infants then if(leaves_out, without.surviving_infants, infants)
            else if(leaves_out, without.births, matched.births) * if(target = 'births', 1, factor)
        end as yearly,
        exp(getvariable('interval_z') * if(leaves_out, log_sd, getvariable('projection_sd'))) as spread,
        coalesce(case when leaves_out then null when uses_infants then infants_low else births_low end,
            if(leaves_out or has_own_target, 1 / spread, null)) as low,
        coalesce(case when leaves_out then null when uses_infants then infants_high else births_high end,
            if(leaves_out or has_own_target, spread, null)) as high,
        coalesce(if(uses_infants, infants_preferred, births_preferred), false) as has_preferred_denominator
    from matched
    left join chain_factors using (country, year, target)
    left join combined_without as without using (country, area_id, year, indicator)
),
usable as (
    select
        *,
        if(covered_months = 12, yearly, yearly * covered_months / 12) as denominator,
        not coalesce(is_hmis and is_partial, false) as is_whole,
        method = indicator or (method = 'prorated_bcg' and indicator = 'bcg') as is_circular,
        coalesce(method = getvariable('national_method') and area_id = country, false)
            or coalesce(method = getvariable('area_method') and area_id <> country, false) as is_asked_for
    from sized
    left join (select country, area_id, year, method, true as is_short from hmis_births where is_suspect)
        using (country, area_id, year, method)
    -- A count of part of an area says nothing against a denominator of all of it, nor the other way round.
    where yearly > 0 and if(is_hmis, lacks_areas is not true or is_short is true, is_short is null)
),
chosen as (
    select
        country, area_id, year, indicator,
        min((
            not is_asked_for, is_circular, not has_preferred_denominator,
            coalesce(list_position(getvariable('fallback_order'), method), 99), method
        ))[5] as preferred_method
    from usable
    group by all
)
select
    country, area_id, year, indicator, method, numerator, denominator,
    numerator / denominator as estimate,
    estimate / high as ci_low,
    estimate / nullif(low, 0) as ci_high,
    method = preferred_method as is_preferred,
    if(is_hmis, 'hmis', 'programme') as numerator_source,
    other_numerator, reported_numerator, target, covered_months as months, is_circular,
    -- Those whom a partial count lacks may well have been served.
    if(is_whole and denominator >= numerator, denominator - numerator, null) as unreached,
    if(low is null or not is_whole, null, greatest(denominator * low - numerator, 0)) as unreached_low,
    if(is_whole and denominator * high >= numerator, denominator * high - numerator, null) as unreached_high,
    if(indicator = 'dtp1', unreached, null) as zero_dose,
    if(first_doses >= numerator, first_doses - numerator, null) as under_vaccinated,
    survey_estimate, survey_year,
    estimate - survey_estimate as survey_distance,
    nullif(concat_ws(' ',
        if(is_circular, 'The denominator was made from this count, so the row measures nothing.', null),
        if(leaves_out, 'The denominator leaves out this service: see combined_without.', null),
        if(is_preferred and not has_preferred_denominator,
            'The preferred denominator cannot measure this count.', null),
        if(is_hmis, count_note, null),
        if(100 * abs(numerator - reported_numerator) > getvariable('adjustment_limit_pct') * reported_numerator,
            format('The count was adjusted from {} to {}; as reported, coverage is {:.1f}%.',
                persons(reported_numerator), persons(numerator), 100 * reported_numerator / denominator), null),
        if(100 * estimate > getvariable('high_coverage_pct'),
            'Coverage is well over 100%: the count is too high or the denominator too low.', null),
        if(is_hmis and seems_wider and not is_routine, 'The HMIS may cover only part of the area.', null),
        if(is_summed and not is_hmis, 'The count is the sum of the areas below.', null),
        if(covered_months < 12, 'Part of a year.', null),
        if(target = 'surviving_infants' and not uses_infants and not has_own_target,
            concat(
                format('The denominator is {} births x (1 - nmr) x (1 - pnmr) from hmis_parameters', persons(births)),
                ', not the ' || persons(infants) || ' surviving infants that WPP''s IMR gives in target_population',
                '.'
            ), null),
        if(has_own_target and yearly is distinct from if(target = 'births', births, if(uses_infants, infants, null)),
            'The denominator is the programme''s target for this vaccine, which target_population lacks.', null),
        if(guide_target = 'surviving_second_year' and uses_infants and not has_own_target,
            'Surviving infants stand in for children in their second year.', null)
    ), '') as note
from usable
join chosen using (country, area_id, year, indicator)
left join nearest_surveys using (country, area_id, year, indicator)
where is_listed or method = preferred_method;

-- Areas may prefer different methods, so that the counts of a family add up and its denominators do not.
update coverage
set note = concat_ws(' ', note,
    format('The preferred denominators of the areas below add up to {}.', persons(below.denominator)))
from (
    select
        country, parent_area_id as area_id, year, indicator, min(months) as months,
        exact_sum(numerator) as numerator, exact_sum(denominator) as denominator
    from coverage
    join areas using (country, area_id)
    anti join (select country, area_id as parent_area_id, year, indicator from numerators where is_partial)
        using (country, parent_area_id, year, indicator)
    where is_preferred and is_placed
    group by all
) as below
where coverage.country = below.country and coverage.area_id = below.area_id and coverage.year = below.year
    and coverage.indicator = below.indicator and is_preferred and coverage.months = below.months
    and abs(coverage.numerator - below.numerator) < 0.5
    and abs(below.denominator / coverage.denominator - 1) > 0.001;
