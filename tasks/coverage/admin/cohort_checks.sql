-- Doses from part of a cohort, and what became of their coverage.
select
    country, area_id, year, 'doses_part_of_cohort' as check_name, indicator as subject, year::varchar as period,
    coalesce(size, doses) as value, cohort as reference, 100 * value / cohort as statistic,
    100 * getvariable('cohort_part_share') as threshold, 'flag' as status,
    sentence('doses_part_of_cohort.part', struct_pack(indicator := indicator, value := value, cohort := cohort, outcome := case
        when numerator_source = 'hmis' then sentence('doses_part_of_cohort.from_hmis')
        when may_be_restricted then sentence('doses_part_of_cohort.restricted')
        when numerator_source is null then sentence('doses_part_of_cohort.no_target')
        else sentence('doses_part_of_cohort.of_part')
    end)) as message
from cohort_parts
join cohorts using (country, area_id, year, indicator)
left join (select country, area_id, year, indicator, numerator_source from coverage where is_preferred)
    using (country, area_id, year, indicator)
