-- Undoes Countdown's replacement where a change is common. A slip or a blank in such a month takes what the units
-- around it suggest, since the median of its year would erase its part of the change.
create or replace temp table common_results as
with countdown as (
    select
        common_counts.*, counts.adjusted as replaced,
        counts.reasons & getvariable('kept_as_reported') > 0 as had_no_median,
        had_no_median or counts.reasons & getvariable('outlier') > 0 as was_outlier,
        counts.reasons & getvariable('gap') > 0 as was_gap
    from common_counts
    join counts on counts.rowid = count_row
)
select
    count_row, series_id, place, indicator_id, period_id, year,
    if(is_kept, scaled, expected) as adjusted,
    if(direction = 1, getvariable('common_rise'), getvariable('common_fall')) | case
        when is_kept then reasons
        when was_outlier then getvariable('outlier')
        when expected is null then getvariable('blank')
        else getvariable('gap')
    end as reasons,
    adjusted - if(had_no_median, usual, replaced) as common_change
from countdown
where is_kept or was_gap and stays_blank or (was_gap or was_outlier) and expected is not null;

update counts
set adjusted = common_results.adjusted, reasons = common_results.reasons
from common_results
where counts.rowid = count_row;

create or replace temp table common_years as
select total as place, indicator, year, exact_sum(common_change) as common_change
from common_results
join (select series_id, indicator from series) using (series_id)
join totals_of using (place)
group by all;
