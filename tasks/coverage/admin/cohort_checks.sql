-- Doses from part of a cohort, and what became of their coverage.
select
    country, area_id, year, 'doses_part_of_cohort' as check_name, indicator as subject, year::varchar as period,
    coalesce(size, doses) as value, cohort as reference, 100 * value / cohort as statistic,
    100 * getvariable('cohort_part_share') as threshold, 'flag' as status,
    format('The programme''s figures for {} cover about {} of a cohort of {}. {} Ingest the doses and the target of '
        || 'the whole cohort, or a survey. If the cohort is too large, ingest a census or births.',
        indicator, persons(value), persons(cohort), case
            when numerator_source = 'hmis' then 'Coverage is from the HMIS''s count.'
            when may_be_restricted then 'The rest were either not offered it or not counted, so no coverage is preferred.'
            when numerator_source is null then 'No target goes with the doses, so there is no coverage.'
            else 'Coverage is that of this part.'
        end) as message
from cohort_parts
join cohorts using (country, area_id, year, indicator)
left join (select country, area_id, year, indicator, numerator_source from coverage where is_preferred)
    using (country, area_id, year, indicator)
