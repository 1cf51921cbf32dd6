-- Each unit's count in a month of common change: whether it is part of the change, and what the units around it
-- would make it.
create or replace temp table common_counts as
with concerned as materialized (
    select
        *,
        -- A new service has no usual count to multiply, so its own months since then give its size.
        median <= getvariable('common_mads') * getvariable('smallest_mad') as is_new,
        if(is_new, median(if(rose, monthly, null)) over (partition by series_id), median) as size
    from unit_moves
    semi join (
        select totals_of.place, indicator_id, period_id from totals_of join common_months on common_months.place = total
    ) using (place, indicator_id, period_id)
),
levels as (
    select
        total, indicator_id, period_id, is_new, count(monthly / size) as units,
        median(monthly / size) as level, mad(monthly / size) * getvariable('mad_scale') as spread
    from concerned
    join totals_of using (place)
    where has_reported and total <> place
    group by all
),
changes as (
    select place as total, indicator_id, period_id, direction, is_mostly_blank from common_months
),
-- A unit is set beside those of the nearest area that has the change. A nearer area may deny it.
beside as (
    select
        count_row,
        unnest(arg_max(struct_pack(direction, level, is_mostly_blank), area_level) filter (direction is not null)),
        arg_max(direction is not null, area_level) as is_near,
        max(spread) filter (direction = -1) as fall_spread,
        max(spread / nullif(level, 0)) filter (direction = 1) as rise_spread
    from concerned
    join totals_of using (place)
    join (select place as total, area_level from places) using (total)
    left join levels using (total, indicator_id, period_id, is_new)
    left join changes using (total, indicator_id, period_id)
    where direction is not null or units >= getvariable('common_units')
    group by count_row
),
judged as (
    select
        *, size * level as expected, if(direction = 1, rose, fell) as moved,
        -- Rises differ from unit to unit by a factor, and falls by a part of the usual count.
        if(direction = 1,
            expected * (exp(getvariable('outlier_mads') * greatest(rise_spread, mad / size)) - 1),
            getvariable('outlier_mads') * greatest(size * fall_spread, mad)
        ) as leeway,
        direction * (expected - median) > 0 as is_changed,
        is_changed and direction * (monthly - expected)
            > greatest(leeway, (getvariable('common_excess') - 1) * abs(expected - median)) as is_slip,
        -- A blank in a report that came may be none or unknown. Where such blanks are the change, they stay.
        direction = -1 and is_mostly_blank and has_reported and reported is null as stays_blank
    from concerned
    join beside using (count_row)
)
select
    count_row, series_id, place, indicator_id, period_id, year, direction, reported, adjusted as scaled, reasons,
    moved and is_slip is not true as is_kept, stays_blank,
    r0(for_weeks(median, weeks)) as usual,
    if((moved or is_near) and not stays_blank and is_changed, r0(for_weeks(expected, weeks)), null) as expected
from judged;

delete from reported_outliers
using common_counts as kept
where is_kept and kept.series_id = reported_outliers.series_id and kept.period_id = reported_outliers.period_id;
