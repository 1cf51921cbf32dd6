-- Completeness and timeliness of reports, and completeness of each indicator's values.
select
    'hmis_reporting_completeness' as check_name, place, year, form as subject,
    rate as value, expected_reports as reference, r0(rate) as statistic,
    getvariable('reporting_target_pct') as threshold,
    rate < threshold as is_flagged,
    if(form = 'any_count',
        sentence('hmis_reporting_completeness.by_counts', struct_pack(rate)),
        sentence('hmis_reporting_completeness.by_form', struct_pack(rate, form))
    ) as message,
    getvariable('k') * (100 - rate) as impact
from area_reporting
where rate is not null;

select
    'hmis_units_reporting' as check_name, place, year, form as subject,
    units_on_target as value, units as reference, r0(100 * units_on_target / units) as statistic,
    getvariable('units_target_pct') as threshold,
    statistic < threshold as is_flagged,
    sentence('hmis_units_reporting.short', struct_pack(
        units, form, threshold := threshold, short := units - units_on_target
    )) as message
from area_reporting
where has_units_below and units > 0;

select
    'hmis_low_reporting' as check_name, place, year, form as subject,
    low_periods as value, rates as reference, getvariable('lowest_usable_rate_pct') as threshold,
    true as is_flagged,
    sentence('hmis_low_reporting.periods', struct_pack(low_periods, rates, form, threshold := threshold)) as message
from unit_reporting
semi join (from places where not is_facility) using (place)
where low_periods > 0;

select
    'hmis_reporting_timeliness' as check_name, place, year, form as subject,
    on_time_rate as value, expected_reports as reference, r0(on_time_rate) as statistic,
    getvariable('timeliness_target_pct') as threshold,
    on_time_rate < threshold as is_flagged,
    sentence('hmis_reporting_timeliness.late', struct_pack(on_time_rate, form)) as message
from area_reporting
where on_time_rate is not null;

select
    'hmis_missing_values' as check_name, place, year, indicator as subject,
    expected - present as value, expected as reference, r2(100 * present / expected) as statistic,
    getvariable('values_target_pct') as threshold,
    100 * present < threshold * expected as is_flagged,
    sentence('hmis_missing_values.blank', struct_pack(expected, indicator, blank := expected - present)) as message,
    reported * (expected - present) / nullif(present, 0) as at_stake
from area_years
where expected > 0;

select
    'hmis_units_complete' as check_name, place, year, indicator as subject,
    units_complete as value, units as reference, r2(100 * units_complete / units) as statistic,
    getvariable('units_target_pct') as threshold,
    statistic < threshold as is_flagged,
    sentence('hmis_units_complete.with_blanks', struct_pack(units, indicator, with_blanks := units - units_complete))
        as message
from area_years
where has_units_below and units > 0;

-- Without reporting figures a district looks like a facility, and its silence would pass for closure.
select
    'hmis_inactive' as check_name, place, year, indicator as subject,
    expected as value, true as is_flagged,
    sentence('hmis_inactive.taken_as_closed', struct_pack(indicator)) as message
from unit_years
semi join (from places where can_close and is_territory) using (place)
where months_closed <> 0;

select
    'hmis_left_out' as check_name, place, year, indicator as subject,
    left_out.reported as value, units as reference, true as is_flagged,
    sentence('hmis_left_out.unknown_areas', struct_pack(indicator, units, reported := left_out.reported)) as message,
    left_out.reported as at_stake
from left_out
join places using (country)
where area_level = 0;

select
    'hmis_areas_absent' as check_name, place, year, 'all' as subject,
    len(arg_max(names, (len(names), indicator))) as value, 100 * (1 - max(share_present)) as statistic, true as is_flagged,
    sentence('hmis_areas_absent.named', struct_pack(
        absent_areas := value, absent_share := statistic / 100, names := arg_max(names, (len(names), indicator)),
        limit_pct := 100 - getvariable('values_target_pct')
    )) as message,
    statistic as impact
from absences
where why = 'areas_absent'
group by place, year;

select
    'hmis_' || why as check_name, place, year, indicator as subject,
    len(names) as value, 100 * (1 - share_present) as statistic, true as is_flagged,
    sentence(check_name || '.named', struct_pack(
        lacking_areas := value, names, indicator, year, lacking_share := 1 - share_present
    )) as message,
    if(why = 'areas_absorbed', null, statistic) as impact
from absences
where why <> 'areas_absent';

select
    'hmis_fiscal_year' as check_name, place, year, indicator as subject, true as is_flagged,
    sentence('hmis_fiscal_year.counted', struct_pack(
        indicator, year, first := month_named(first_month), last := month_named(last_month)
    )) as message
from area_years
semi join (from places where area_level = 0) using (place)
where first_month < 12 * year or last_month >= 12 * (year + 1);
