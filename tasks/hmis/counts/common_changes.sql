-- A fall or rise that most of an area's units show in one month is no error of typing. This finds those months.

-- Without a rate, a blank is a missing report unless the unit gave some other count.
update counts
set has_reported = true
from series
where counts.series_id = series.series_id and rate is null and not has_reported and not is_idle
    and exists (
        from counts as other
        join series as beside using (series_id)
        where beside.place = series.place and other.period_id = counts.period_id and other.reported is not null
    );

create or replace temp view unit_moves as
with usual as (
    select
        *,
        -- A unit need not pass its outlier bounds to show the change.
        greatest(
            least(high - median, greatest(getvariable('common_mads') * mad, getvariable('common_pct') / 100 * median)),
            getvariable('common_mads') * getvariable('smallest_mad')
        ) as margin,
        months_reported > (last_active - first_active + 1) / 2 as is_seldom_blank
    from reported_bounds
    join histories using (series_id)
    join series using (series_id)
    where is_adjustable and is_placed and getvariable('keep_common_changes')
)
select
    counts.rowid as count_row, series_id, place, parent, indicator_id, period_id, year, weeks, median, mad,
    reported, adjusted, reasons, per_month(reported, weeks) as monthly,
    rate is not null as is_rated, has_reported,
    median > margin as can_fall,
    -- What fewer or more reports than usual would explain is no change.
    (has_reported and monthly * greatest(usual_rate / rate, 1) < median - margin) is true as fell,
    (has_reported and monthly * least(usual_rate / rate, 1) > median + margin) is true as rose,
    has_reported and reported is null and can_fall and is_seldom_blank
        and year between (first_active - 1) // 12 and (last_active - 1) // 12 as is_empty,
    (monthly < low) is true as is_low, (monthly > high) is true as is_high
from counts
join usual using (series_id)
where is_comparable and not is_idle and not is_settling;

create or replace temp table area_moves as
with families as (
    select
        parent as place, indicator_id, period_id,
        count(*) as units, count_if(has_reported) as reporting, count_if(has_reported and is_rated) as rated,
        count_if(has_reported and can_fall and (reported is not null or is_empty)) as able_to_fall,
        count_if(has_reported and reported is not null) as able_to_rise,
        count_if(fell) as fell, count_if(rose) as rose, count_if(is_empty) as empty,
        count_if(is_low) as low, count_if(is_high) as high
    from unit_moves
    group by all
)
select
    total as place, indicator_id, period_id, sum(columns(* exclude (place, total, indicator_id, period_id)))::int
from families
join totals_of using (place)
group by all;

create or replace temp table common_months as
with nations as (
    select
        indicator_id, period_id,
        -- A country of two units can show no more than both.
        least(getvariable('common_units'), greatest(max(units) over (partition by indicator_id), 2)) as fewest,
        max(year * 12 + month) over (partition by indicator_id) as last_month,
        least(fell, rose) >= greatest(getvariable('scattered_pct') / 100 * units, getvariable('common_units'))
            as is_scattered
    from area_moves
    join periods using (period_id)
    semi join (from places where area_level = 0) using (place)
),
-- Counts on the wrong rows go up and down at once, and by chance all one way in some small region.
shuffled as (
    select indicator_id, period_id
    from unit_moves
    semi join (from nations where is_scattered) using (indicator_id, period_id)
    group by all
    having round(corr(monthly, median order by series_id), 6) < getvariable('pattern_correlation')
),
sides as (
    select *, -1 as direction, fell + empty as moved, able_to_fall as able, low + empty as spared from area_moves
    union all
    select *, 1, rose, able_to_rise, high from area_moves
),
changed as (
    select
        *, year * 12 + month as at_month,
        at_month - row_number() over (partition by place, indicator_id, direction order by at_month) as spell
    from sides
    join nations using (indicator_id, period_id)
    join periods using (period_id)
    anti join shuffled using (indicator_id, period_id)
    where 100 * reporting > getvariable('common_units_pct') * units
        and 100 * moved > getvariable('common_units_pct') * able and moved >= fewest
)
select place, indicator_id, period_id, direction, moved, able, empty, empty > fell as is_mostly_blank,
    rated > reporting / 2 as is_rated
from changed
window spells as (partition by place, indicator_id, direction, spell)
-- A spell in which nothing would have been replaced is an ordinary season. One that begins in the last months,
-- with no rate to vouch for them, is reports that have yet to be entered.
qualify sum(spared) over spells > 0
    and (direction = 1 or is_rated or min(at_month) over spells <= last_month - getvariable('late_months'));
