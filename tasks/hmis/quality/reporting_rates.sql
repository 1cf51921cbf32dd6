-- Each unit's mean reporting rate by form and year, without the months in which a facility was inactive.
create or replace temp table unit_reporting as
with spans as (
    select
        country, area_id, form,
        min(year * 12 + month) as first_month,
        max(year * 12 + month + month_count - 1) as last_month,
        min(year * 12 + month) filter (reporting_rate_pct > 0) as first_active,
        max(year * 12 + month + month_count - 1) filter (reporting_rate_pct > 0) as last_active
    from hmis_reporting
    group by all
),
given as (
    select place, form, year, reporting_rate_pct, on_time_rate_pct, expected_reports, received_reports
    from hmis_reporting
    join spans using (country, area_id, form)
    join places using (country, area_id)
    where not (
        can_close and reporting_rate_pct is not null
        and is_inactive(year * 12 + month, first_month, last_month, first_active, last_active)
    )
),
-- A facility with no reporting figures has reported in a month if any of its counts is there.
inferred as (
    select place, 'any_count' as form, year, 100.0 * bool_or(reported is not null)::int as reporting_rate_pct
    from counts
    join (from series anti join spans using (country, area_id) where is_facility) using (series_id)
    where not is_idle
    group by place, year, period_id
)
select
    place, form, year,
    exact_sum(reporting_rate_pct) as rate_sum, count(reporting_rate_pct) as rates,
    exact_sum(on_time_rate_pct) as on_time_sum, count(on_time_rate_pct) as on_time_rates,
    exact_sum(expected_reports) as expected_reports,
    count(if(reporting_rate_pct < getvariable('lowest_usable_rate_pct'), 1, null)) as low_periods
from (from given union all by name from inferred)
group by all;

-- As in Countdown, an area's rate is the unweighted mean over its units' months.
create or replace temp table area_reporting as
select
    total as place, form, year,
    exact_sum(rate_sum) / nullif(sum(rates), 0) as rate,
    exact_sum(on_time_sum) / nullif(sum(on_time_rates), 0) as on_time_rate,
    exact_sum(expected_reports) as expected_reports,
    count_if(rates > 0) as units,
    count(*) filter (rate_sum / rates >= getvariable('reporting_target_pct')) as units_on_target,
    bool_or(total <> place) as has_units_below
from unit_reporting
join totals_of using (place)
group by all;
