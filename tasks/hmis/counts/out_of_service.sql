-- The months before a unit began a service, or after it ended it, are no outliers, no gaps and no part of its usual level.

-- A blank is taken as such only as far as the unit was giving other counts. Beyond that the unit is silent.
create or replace temp table blank_spans as
with unit_months as (
    select distinct place, at_month
    from dated_counts
    join series using (series_id)
    where reported is not null and place in (select place from stepped_series where is_brought_in or is_withdrawn)
)
select
    series_id, (at_month < begins) is true as is_before, is_monthly,
    greatest(min(at_month), first_january) as from_month,
    least(max(at_month), if(is_before, last_ends, none_until) - 1) as to_month
from stepped_series as own
join indicator_spans using (indicator_id)
join unit_months using (place)
where own.is_brought_in and at_month < begins or own.is_withdrawn and at_month >= ends
group by series_id, is_before, is_monthly, first_january, last_ends, none_until;

-- An extract has no rows for the months in which no unit had a count.
insert into counts by name
with wanted as (
    select series_id, period_id, year
    from blank_spans
    join periods on first_month between from_month and to_month
    where is_monthly and month_count = 1
),
longer as (select series_id, year from dated_counts semi join blank_spans using (series_id) where month_count > 1)
select
    *, false as is_idle, false as is_closed, true as is_comparable, true as is_adjustable, false as is_baseline,
    false as has_reported, false as is_settling, getvariable('blank') as reasons
from wanted
anti join counts using (series_id, period_id)
anti join longer using (series_id, year);

create or replace temp table months_out as
select
    count_row, own.series_id, period_id, year, at_month, (at_month < begins) is true as is_before,
    own.reported is null as is_blank, is_lone_facility,
    coalesce(own.reported, if(at_month >= none_from and at_month < none_until, 0, null)) as adjusted
from dated_counts as own
join stepped_series using (series_id)
left join indicator_spans using (indicator_id)
left join blank_spans on blank_spans.series_id = own.series_id and blank_spans.is_before = (at_month < begins is true)
where is_believed and (at_month < begins or at_month >= ends)
    and (own.reported is not null or at_month between from_month and to_month and (is_closed or not is_idle));

update counts
set
    adjusted = months_out.adjusted, is_comparable = false, is_closed = false, is_idle = is_blank,
    reasons = case
        when is_lone_facility then getvariable('inactive')
        when is_before then getvariable('not_begun')
        else getvariable('withdrawn')
    end
from months_out
where counts.rowid = count_row;

-- The usual level is that of all the months of service. The first of them may be a part of a month, or a catch-up.
update counts
set
    is_baseline = (first_month < begins or first_month >= ends) is not true,
    is_settling = is_believed and (
        first_month - begins between 0 and getvariable('lasting_months') - 1
        and reported <= getvariable('launch_excess') * level
        or first_month = ends - 1 and reported < level
    ) is true
from stepped_series, periods
where counts.series_id = stepped_series.series_id and counts.period_id = periods.period_id;
