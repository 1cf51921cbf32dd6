-- Weekly counts gathered into months are a quarter higher in a month of five weeks. Months are therefore compared
-- `per_month`, at the length of a mean month. The series say where they were made from weeks. A server may also have
-- gathered them, which shows in an indicator's mean stepping up and down with the number of some weekday.
create or replace temp table weekly_indicators as
with levels as (
    select indicator_id, period_id, avg(reported / mean_count) as level
    from counts
    join series using (series_id)
    where is_comparable and weeks is null and mean_count > 0
    group by all
),
lengths as (
    select period_id, year * 12 + month as at_month, isodow(day) as middle_day, count(*) as weeks
    from (select *, make_date(year, month, 1) as first_day from periods where month_count = 1),
        unnest(generate_series(first_day, last_day(first_day), interval 1 day)) as days (day)
    group by all
),
steps as (
    select
        indicator_id, middle_day, weeks / lag(weeks) over months - 1 as expected,
        level / nullif(lag(level) over months, 0) - 1 as found
    from levels
    join lengths using (period_id)
    window months as (partition by indicator_id, middle_day order by at_month)
),
fits as (
    -- A step counts where it is nearer to that of the weeks than to none, or to twice as much.
    select indicator_id, middle_day, avg((round(found / expected, 6) between 0.5 and 1.5)::int) as fitting
    from steps
    where expected <> 0
    group by indicator_id, middle_day
    having 100 * fitting >= getvariable('weekly_steps_pct') and count(found) >= getvariable('history_months')
    qualify row_number() over (partition by indicator_id order by fitting desc, middle_day) = 1
)
select indicator_id, period_id, weeks from fits join lengths using (middle_day);

update counts
set weeks = weekly.weeks
from (from weekly_indicators join series using (indicator_id)) as weekly
where counts.series_id = weekly.series_id and counts.period_id = weekly.period_id and counts.weeks is null;

-- DHIS2 expects four weekly reports in every month. A fifth is no reason to scale the count down.
update counts set adjusted = reported, reasons = 0 where weeks is not null and adjusted < reported;
