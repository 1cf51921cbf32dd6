-- Every area's periods and years. Leaves are summed once into their parents, and only those sums are
-- carried further up, so the work does not grow with the depth of the hierarchy.
with first_sums as (
    select
        if(is_leaf, parent, place) as place, indicator, period_id,
        exact_sum(reported) as reported, exact_sum(adjusted) as adjusted,
        bit_or(reasons) as reasons, count_if(adjusted is null and not is_idle) as blanks
    from counts
    join series using (series_id)
    where is_placed or not is_leaf
    group by all
),
area_periods as (
    select place, indicator, period_id, reported, adjusted, reasons, (adjusted is null and not is_idle)::int as blanks
    from counts
    join series using (series_id)
    where is_leaf
    union all
    select
        total, indicator, period_id,
        exact_sum(reported), exact_sum(adjusted), bit_or(reasons), sum(blanks)::int
    from first_sums
    join totals_of using (place)
    group by all
),
all_rows as (
    select
        place, year, indicator, period, reported, adjusted, reasons, blanks,
        false as is_annual,
        if(adjusted is null, 0, month_count) as months,
        reasons = getvariable('kept_as_reported') as is_suspect,
        null::double as blank_share
    from area_periods
    join (from periods where period <> year::varchar) using (period_id)
    union all by name
    select
        place, year, indicator, year::varchar as period, reported, adjusted, blanks, months,
        reasons | if(months between 1 and 11, getvariable('part_year'), 0) as reasons,
        true as is_annual,
        coalesce(kept > adjusted / 2, false) as is_suspect,
        coalesce(blanks / nullif(expected, 0), 0) as blank_share,
        month_named(first_month) || '/' || month_named(last_month) as span
    from area_years
),
absence_reasons as (
    select
        place, indicator, year,
        bit_or(case why
            when 'areas_absent' then getvariable('areas_absent')
            when 'indicator_absent' then getvariable('indicator_absent')
            when 'areas_silent' then getvariable('areas_silent')
            else 0
        end) as for_absence
    from absences
    group by all
)
select
    places.country, area_id, all_rows.year, all_rows.indicator, period, all_rows.reported, adjusted,
    coalesce(unit_labels.label || ', ' || sum_labels.label, unit_labels.label, sum_labels.label, 'none') as adjustment,
    is_annual, months, blanks, if(is_annual, common_change, null) as common_change,
    -- Shuffling moves counts between areas, and spares the nation's total unless replacing outliers then lowers it.
    if(
        is_shuffled,
        area_level > 0 or 100 * (1 - adjusted / all_rows.reported) > getvariable('adjustment_limit_pct'),
        is_suspect
    ) is true as is_suspect,
    if(is_annual and adjusted is not null, coalesce(presence.share_present, 1), null) as share_present,
    100 * blank_share > 100 - getvariable('values_target_pct')
        or 100 * coalesce(presence.share_present, if(is_annual, 1, null)) < getvariable('whole_count_pct') as is_partial,
    span
from all_rows
join places using (place)
left join (from area_patterns where is_shuffled) using (country, indicator, year)
left join left_out using (country, indicator, year)
left join common_years using (place, indicator, year)
left join presence using (place, indicator, year)
left join absence_reasons using (place, indicator, year)
left join unit_labels on unit_labels.bits = all_rows.reasons % (1 << getvariable('first_of_sums'))
left join sum_labels on sum_labels.bits = (
    all_rows.reasons
    | if(area_level = 0 and left_out.units is not null, getvariable('areas_left_out'), 0)
    | coalesce(for_absence, 0)
) >> getvariable('first_of_sums')
