-- Each row with its survey, a column for each sentence of `[coverage_note]` (messages/admin_coverage.toml) that is
-- true where it applies, and the figures of those sentences.
create or replace temp view remarks as
with below as (
    select
        country, parent_area_id as area_id, year, indicator, min(months) as months_below,
        exact_sum(numerator) as numerator_below, exact_sum(denominator) as denominator_below
    from quotients
    join areas using (country, area_id)
    anti join (select country, area_id as parent_area_id, year, indicator from counts where is_partial)
        using (country, parent_area_id, year, indicator)
    where is_preferred and is_placed
    group by all
)
select
    quotients.*, survey_estimate, survey_year, estimate - survey_estimate as survey_distance,
    estimate * quotients.months / counts.months_there as year_estimate,
    lacking, estimate * share_divided as undivided_estimate,
    counts.span[:7] as first_month, counts.span[-7:] as last_month,
    expected, unreported, unreported - unfilled as filled, closed_count, highest, denominator_below,
    reported_numerator / denominator as reported_estimate, cohort, stated_target,
    counts.doses / nullif(stated_target, 0) as own_estimate, counts.doses / cohort as whole_estimate,

    is_own_count as own_count,
    from_services and not is_own_count and not has_census_share as services_alone,
    from_services and has_census_share as level_from_services,
    left_out is not null and left_out = indicator as service_left_out,
    left_out is not null and left_out <> indicator as first_dose_left_out,
    is_preferred and not has_preferred_denominator and not is_part as fallback,
    is_part and not may_be_restricted as part_of_cohort,
    may_be_restricted as restricted,
    not is_hmis and not is_part and method <> 'reported' and part_share < getvariable('cohort_doubt_share')
        and stated_target > 0 as small_target,
    is_hmis and is_suspect as suspect,
    is_hmis and is_partial as partial,
    is_hmis and lacking is not null as areas_absent,
    is_hmis and has_absorbed as areas_absorbed,
    is_worth_a_word(quotients.share_present) as share_came,
    is_worth_a_word(share_divided) as denominator_cut,
    share_divided < getvariable('whole_share') as too_little_came,
    is_hmis and (unfilled > 0 or 100 * (expected - unreported) < getvariable('values_target_pct') * expected) as blanks,
    is_hmis and 100 * closed_count > getvariable('adjustment_limit_pct') * adjusted as closed_units,
    is_hmis and leaves_out_areas as areas_left_out,
    is_hmis and adjusted < getvariable('low_year_share') * highest and not has_not_begun and not has_withdrawn as low_year,
    is_hmis and has_not_begun and quotients.months < counts.months_there and counts.span[6:7] > '01' as begun_in_year,
    is_hmis and has_not_begun and not begun_in_year as not_begun,
    is_hmis and has_withdrawn as withdrawn,
    is_hmis and has_common_fall as common_fall,
    is_hmis and has_common_rise as common_rise,
    100 * abs(numerator - reported_numerator) > getvariable('adjustment_limit_pct') * reported_numerator
        as large_adjustment,
    100 * estimate > getvariable('high_coverage_pct') as over_100,
    is_hmis and seems_wider and not is_routine as part_of_area,
    is_summed and not is_hmis as summed,
    quotients.months < 12 as part_of_year,
    is_hmis and not (first_month[:4] = year::varchar and last_month[:4] = year::varchar) as fiscal_year,
    target = 'surviving_infants' and not uses_infants and not has_own_target as chained_infants,
    has_own_target and yearly is distinct from if(target = 'births', births, if(uses_infants, infants, null))
        as vaccine_target,
    has_own_target and not is_part and yearly is distinct from own_target as shared_target,
    uses_last_year as last_years_infants,
    guide_target = 'surviving_second_year' and uses_infants and not has_own_target as infants_stand_in,
    -- Areas may prefer different methods, so that the counts of a family add up and its denominators do not.
    is_preferred and quotients.months = months_below and abs(numerator - numerator_below) < 0.5
        and abs(denominator_below / denominator - 1) > 0.001 as other_sum_below
from quotients
join counts using (country, area_id, year, indicator)
left join (select * exclude (doses, stated_target) from cohorts) using (country, area_id, year, indicator)
left join nearest_surveys using (country, area_id, year, indicator)
left join below using (country, area_id, year, indicator);
