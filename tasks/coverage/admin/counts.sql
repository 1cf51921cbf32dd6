-- Each area's counts of a year, the programme's beside the HMIS's, and which of them a neutral denominator takes.
create or replace temp table counts as
with routine as (
    select
        country, area_id, year, indicator, reported, adjusted, months, is_suspect, is_partial,
        share_present, span, is_mostly_there(share_present) as is_mostly_there,
        not is_mostly_there and contains(adjustment, 'areas_absent') as lacks_areas,
        contains(adjustment, 'areas_left_out') as leaves_out_areas,
        contains(adjustment, 'common_fall') as has_common_fall, contains(adjustment, 'common_rise') as has_common_rise,
        contains(adjustment, 'not_begun') as has_not_begun, contains(adjustment, 'withdrawn') as has_withdrawn,
        max(adjusted / nullif(months * share_present, 0)) over (partition by country, area_id, indicator)
            * months * share_present as highest,
        lacking, has_absorbed, expected, unreported, unfilled, closed_count
    from service_counts
    left join hmis_shortfalls using (country, area_id, year, indicator)
    where is_annual and adjusted is not null and indicator in (select indicator from served)
),
paired as (
    select
        *,
        -- Where the coverage that was reported belies the target, it tells among how many the doses were counted.
        if(implied_target < getvariable('cohort_part_share') * own_target, implied_target,
            coalesce(own_target, implied_target)) as stated_target,
        doses is null or (
            adjusted is not null and getvariable('numerator_source') = 'hmis'
            and months = 12 and not is_suspect and not is_partial
            and adjusted >= getvariable('whole_share') * doses
        ) as takes_hmis
    from routine
    full join programme_counts using (country, area_id, year, indicator)
    where coalesce(adjusted, doses) is not null
)
select
    own.* exclude (stated_target), coalesce(is_listed, true) as is_listed, coalesce(months_there, 12) as months_there,
    series, countdown_target, guide_target,
    coalesce(own.stated_target, max(own.stated_target) over doses_of_series) as stated_target,
    arg_max(own.own_target, indicator) over doses_of_series as series_target,
    bool_or(indicator = 'dtp1') over doses_of_series as follows_dtp1,
    if(first_dose.months = own.months and first_dose.is_partial = own.is_partial
        and first_dose.lacking is not distinct from own.lacking, first_dose.adjusted, null) as hmis_first_doses,
    first_dose.doses as programme_first_doses
from paired as own
left join served using (indicator)
left join hmis_areas using (country, area_id)
left join part_years using (country, area_id, year)
left join (select * replace ('dtp3' as indicator) from paired where indicator = 'dtp1') as first_dose
    using (country, area_id, year, indicator)
window doses_of_series as (partition by country, area_id, year, series);
