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
        format('{} coverage is {:.0f}% with the denominator `{}`, and {:.0f}% in {}. The count or the '
            || 'denominator is likely wrong: compare the denominators in admin_coverage.',
            indicator, value, method, reference,
            coalesce('the survey of ' || survey_year, 'the settings')) as message,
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
        format('{} coverage is {:.0f}% with the denominator `{}`, beyond what its interval allows. Look for '
            || 'clients from elsewhere, double counting or a denominator that is too small.',
            indicator, statistic, method) as message,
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
        format('The HMIS counts {} of {} after adjustment, and the programme {}. Find which is right; [hmis] '
            || 'numerator_source chooses between them.', persons(adjusted), indicator, persons(doses)) as message,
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
    format('With the denominator `{}`, coverage is on average {:.1f} points from the survey''s, which ranks {} of {}.',
        method, points, rank() over (same_place order by points), count(*) over same_place) as message
from distances
window same_place as (partition by country, area_id, year)

union all by name
select
    country, country as area_id, max(year) as year, 'hmis_survey_agreement' as check_name, 'all' as subject,
    'all' as period, 'missing' as status,
    format('No survey lies within {:.0f} years of the routine data. Ingest one, or set survey_coverage under '
        || '[countries.{}.hmis].', getvariable('survey_years')::double, country) as message
from coverage
where numerator_source = 'hmis'
group by country
having count(survey_estimate) = 0

union all by name
select
    country, country as area_id, max(year) as year, 'admin_coverage' as check_name, indicator as subject,
    'all' as period, count(*) as value, 'missing' as status,
    format('{} counts of {} ({} to {}) have no denominator, so no coverage. {}', count(*), indicator, min(year),
        max(year), if(bool_and(lacks_areas is true), 'They lack areas that the denominators hold: see hmis_areas_absent.',
            'Ingest WPP, a census, the programme''s targets or the HMIS''s population.')) as message
from counts
anti join coverage using (country, area_id, year, indicator)
anti join cohort_parts using (country, area_id, year, indicator)
anti join (from hmis_areas where not is_territory) using (country, area_id)
group by country, indicator
