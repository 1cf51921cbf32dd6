-- Routine coverage against surveys and against the programme's own counts.
with listed as (
    from coverage anti join (from hmis_areas where not is_listed) using (country, area_id)
),
against_survey as (
    select
        country, area_id, year, 'hmis_survey_agreement' as check_name, indicator as subject,
        100 * estimate as value, 100 * survey_estimate as reference,
        100 * (estimate / survey_estimate - 1) as statistic, getvariable('survey_limit_pct') as threshold,
        abs(statistic) > threshold as is_flagged,
        if(survey_year is null,
            sentence('hmis_survey_agreement.far_from_setting', struct_pack(indicator, estimate, method, survey_estimate)),
            sentence('hmis_survey_agreement.far_from_survey',
                struct_pack(indicator, estimate, method, survey_estimate, survey_year))) as message,
        least(abs(value - reference), 100) as impact
    from listed
    anti join (from quotients where is_own_count) using (country, area_id, year, indicator, method)
    where is_preferred and numerator_source = 'hmis' and survey_estimate > 0
),
over_100 as (
    select
        country, area_id, year, 'hmis_coverage_over_100' as check_name, indicator as subject,
        numerator as value, denominator as reference, 100 * estimate as statistic, 100 as threshold,
        true as is_flagged,
        sentence('hmis_coverage_over_100.beyond_interval', struct_pack(indicator, estimate, method)) as message,
        least(statistic - 100, 100) as impact
    from listed
    where is_preferred and numerator_source = 'hmis' and ci_low > 1
),
two_counts as (
    select
        country, area_id, year, 'hmis_against_programme' as check_name, indicator as subject,
        adjusted as value, doses as reference, 100 * (adjusted / doses - 1) as statistic,
        getvariable('programme_limit_pct') as threshold,
        abs(statistic) > threshold as is_flagged,
        sentence('hmis_against_programme.differ', struct_pack(adjusted, indicator, doses)) as message,
        least(abs(statistic), 100) as impact
    from counts
    where doses > 0 and adjusted is not null and months = 12
),
findings as (
    from against_survey union all by name from over_100 union all by name from two_counts
),
-- Countdown's analysts choose the denominator by these two indicators. Every denominator is judged on the same ones.
distances as (
    select
        country, area_id, year, method, count(*) as indicators, exact_mean(100 * abs(survey_distance)) as points,
        exact_mean(100 * abs(estimate / survey_estimate - 1)) as relative
    from listed
    where numerator_source = 'hmis' and survey_estimate > 0
        and list_contains(getvariable('distance_indicators'), indicator)
    group by all
)
select
    * exclude (is_flagged, message, impact), year::varchar as period, if(is_flagged, 'flag', 'pass') as status,
    if(is_flagged, message, null) as message, if(is_flagged, impact, null) as coverage_impact_pct
from findings

union all by name
select
    country, area_id, year, 'denominator_survey_distance' as check_name, method as subject,
    year::varchar as period, points as value, indicators as reference, relative as statistic,
    getvariable('survey_limit_pct') as threshold, if(statistic > threshold, 'flag', 'pass') as status,
    sentence('denominator_survey_distance.ranked', struct_pack(
        method := method, points := points,
        rank := rank() over (same_place order by points), methods := count(*) over same_place
    )) as message
from distances
window same_place as (partition by country, area_id, year)

union all by name
select
    country, country as area_id, max(year) as year, 'hmis_survey_agreement' as check_name, 'all' as subject,
    'all' as period, 'missing' as status,
    sentence('hmis_survey_agreement.no_survey',
        struct_pack(years := getvariable('survey_years'), country := country)) as message
from coverage
where numerator_source = 'hmis'
group by country
having count(survey_estimate) = 0

union all by name
select
    country, country as area_id, max(year) as year, 'admin_coverage' as check_name, indicator as subject,
    'all' as period, count(*) as value, 'missing' as status,
    sentence(if(bool_and(lacks_areas is true), 'admin_coverage.lacks_areas', 'admin_coverage.no_denominator'),
        struct_pack(counts := count(*), indicator := indicator, years := list_sort(list(distinct year)))) as message
from counts
anti join coverage using (country, area_id, year, indicator)
anti join cohort_parts using (country, area_id, year, indicator)
anti join (from hmis_areas where not is_territory) using (country, area_id)
group by country, indicator
