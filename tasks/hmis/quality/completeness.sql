-- Completeness and timeliness of reports, and completeness of each indicator's values.
select
    'hmis_reporting_completeness' as check_name, place, year, form as subject,
    rate as value, expected_reports as reference, r0(rate) as statistic,
    getvariable('reporting_target_pct') as threshold,
    rate < threshold as is_flagged,
    format('On average {:.1f}% of the expected reports came ({}). Ask the silent facilities for them.',
        rate, if(form = 'any_count', 'months with any count, as no reporting rates were given', 'form ' || form)
    ) as message,
    getvariable('k') * (100 - rate) as impact
from area_reporting
where rate is not null;

select
    'hmis_units_reporting' as check_name, place, year, form as subject,
    units_on_target as value, units as reference, r0(100 * units_on_target / units) as statistic,
    getvariable('units_target_pct') as threshold,
    statistic < threshold as is_flagged,
    format('{} of {} units fall short of {:g}% reporting on {}. See hmis_reporting_completeness for which.',
        units - units_on_target, units, getvariable('reporting_target_pct')::double, form) as message
from area_reporting
where has_units_below and units > 0;

select
    'hmis_low_reporting' as check_name, place, year, form as subject,
    low_periods as value, rates as reference, getvariable('lowest_usable_rate_pct') as threshold,
    true as is_flagged,
    format('In {} of {} periods under {:g}% of the reports on {} came. Such counts are scaled as if reporting had '
        || 'been usual, so they may still be too low. Ask for the reports, or lower [hmis] lowest_usable_rate_pct.',
        low_periods, rates, threshold::double, form) as message
from unit_reporting
semi join (from places where not is_facility) using (place)
where low_periods > 0;

select
    'hmis_reporting_timeliness' as check_name, place, year, form as subject,
    on_time_rate as value, expected_reports as reference, r0(on_time_rate) as statistic,
    getvariable('timeliness_target_pct') as threshold,
    on_time_rate < threshold as is_flagged,
    format('On average {:.1f}% of the reports on {} came on time. Expect recent months to be revised.',
        on_time_rate, form) as message
from area_reporting
where on_time_rate is not null;

select
    'hmis_missing_values' as check_name, place, year, indicator as subject,
    expected - present as value, expected as reference, r2(100 * present / expected) as statistic,
    getvariable('values_target_pct') as threshold,
    100 * present < threshold * expected as is_flagged,
    format('{} of {} expected values of {} are blank. If a blank means none, set [hmis] blanks_by_indicator.',
        expected - present, expected, indicator) as message,
    reported * (expected - present) / nullif(present, 0) as at_stake
from area_years
where expected > 0;

select
    'hmis_units_complete' as check_name, place, year, indicator as subject,
    units_complete as value, units as reference, r2(100 * units_complete / units) as statistic,
    getvariable('units_target_pct') as threshold,
    statistic < threshold as is_flagged,
    format('{} of {} units have blanks in {}. See hmis_missing_values for which.',
        units - units_complete, units, indicator) as message
from area_years
where has_units_below and units > 0;

-- Without reporting figures a district looks like a facility, and its silence would pass for closure.
select
    'hmis_inactive' as check_name, place, year, indicator as subject,
    expected as value, true as is_flagged,
    format('Empty months of {} at the start or end of the series are taken for a closed facility, and neither filled '
        || 'nor counted as missing. If this is a district, the sums above are short: set [hmis] facility_level.',
        indicator) as message
from unit_years
semi join (from places where can_close and is_territory) using (place)
where reasons & getvariable('inactive') > 0;

select
    'hmis_left_out' as check_name, place, year, indicator as subject,
    left_out.reported as value, units as reference, true as is_flagged,
    format('The national {} lacks {} reported by {} areas that are not in the hierarchy. Add them, or their '
        || 'aliases, to an areas file.', indicator, persons(left_out.reported), units) as message,
    left_out.reported as at_stake
from left_out
join places using (country)
where area_level = 0;

with named as (
    select parent as place, array_to_string(list_sort(list(area))[:5], ', ') as names
    from places
    join areas using (country, area_id)
    where place in (select place from absent_areas)
    group by parent
)
select
    'hmis_areas_absent' as check_name, place, year, 'all' as subject,
    absent_areas as value, 100 * absent_share as statistic, true as is_flagged,
    format('{} of the areas below have no routine data{}, so these sums lack about {:.0f}% of the area. Where that '
        || 'is over {:.0f}%, coverage is given only with denominators from the same data. Add their counts, or '
        || 'their aliases.', absent_areas, coalesce(' (' || names || ')', ''), statistic,
        100.0 - getvariable('values_target_pct')) as message,
    statistic as impact
from absences
left join named using (place)
where (place, year) in (select (place, year) from area_years);

select
    'hmis_indicator_absent' as check_name, place, year, indicator as subject,
    lacking_areas as value, 100 * lacking_share as statistic, true as is_flagged,
    format('{} of the areas below report other indicators but never {}, so this sum lacks about {:.0f}% of the '
        || 'area. Add their counts, or zeros if they do not give the service.', lacking_areas, indicator, statistic
    ) as message,
    statistic as impact
from indicator_absences;
