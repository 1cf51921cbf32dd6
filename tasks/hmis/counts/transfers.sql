-- When a clinic opens or closes, patients move between it and its neighbours. Their counts leave their bounds while the
-- total above them stays, so replacing them would move a total that was right.
create or replace temp table transfers as
with shifts as (
    select
        count_row, faulty.series_id, parent, indicator_id, period_id, faulty.year, scaled, scaled_reasons, counts.adjusted,
        scaled - for_weeks(median, weeks) as shift, sign(shift) as direction,
        count(*) over (
            partition by faulty.series_id, direction order by periods.first_month
            range between getvariable('lasting_months') preceding and getvariable('lasting_months') following
        ) >= getvariable('lasting_months') as has_lasted
    from faulty
    join counts on counts.rowid = count_row
    join (from series where can_close and is_placed) as series on series.series_id = faulty.series_id
    join scaled_bounds on scaled_bounds.series_id = faulty.series_id
    join periods using (period_id)
    where getvariable('keep_common_changes') and counts.reasons in (getvariable('outlier'), getvariable('kept_as_reported'))
),
totals as (
    select parent, indicator_id, period_id, exact_sum(adjusted) as total, max(weeks) as weeks
    from counts
    join (from series semi join shifts using (parent, indicator_id)) using (series_id)
    where is_comparable
    group by all
),
-- The total with every lasting shift as it was reported.
restored as (
    select parent, indicator_id, period_id, weeks, total + coalesce(undone, 0) as total
    from totals
    left join (
        select parent, indicator_id, period_id, exact_sum(scaled - adjusted) as undone from shifts where has_lasted group by all
    ) using (parent, indicator_id, period_id)
),
usual as (
    select
        parent, indicator_id, median(per_month(total, weeks)) as usual,
        mad(per_month(total, weeks)) * getvariable('mad_scale') as spread
    from restored
    group by all
)
select count_row, series_id, period_id, scaled, scaled_reasons
from shifts
join restored using (parent, indicator_id, period_id)
join usual using (parent, indicator_id)
-- One month tells only where the total could not have hidden it.
where has_lasted or abs(shift) > getvariable('outlier_mads') * spread
window spell as (partition by series_id, direction, has_lasted, if(has_lasted, year, period_id))
qualify abs(median(total + if(has_lasted, 0, scaled - adjusted) - for_weeks(usual, weeks)) over spell)
        < abs(median(shift) over spell) / 2
    -- A slip in the midst of a transfer moves the total all the same.
    and abs(total + if(has_lasted, 0, scaled - adjusted) - for_weeks(usual, weeks))
        < greatest(abs(shift) / 2, getvariable('common_mads') * spread);

update counts
set adjusted = scaled, reasons = scaled_reasons | getvariable('transfer')
from transfers
where counts.rowid = count_row;

-- A slip in a year of transfers had no sound month to be replaced by.
update counts
set adjusted = level, reasons = getvariable('outlier')
from (
    select series_id, year, r0(median(scaled)) as level from transfers join periods using (period_id) group by all
) as moved
where counts.series_id = moved.series_id and counts.year = moved.year and reasons = getvariable('kept_as_reported')
    and abs(ln(greatest(adjusted, 1) / greatest(level, 1))) > ln(getvariable('common_excess'));

delete from reported_outliers
using transfers
where transfers.series_id = reported_outliers.series_id and transfers.period_id = reported_outliers.period_id;
