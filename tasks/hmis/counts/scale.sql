-- Countdown's steps 1 and 2: each count is scaled for the reports that did not come.
create or replace temp table periods as
select
    (row_number() over (order by period, year))::int as period_id, *,
    month_bits(month, month_count) as month_bits,
    -- Months since the year 0. A period over New Year is counted in the year that holds most of it.
    if(month + month_count > 13, period[:4]::int, year) * 12 + month - 1 as first_month,
    if(month + month_count > 13, getvariable('spans_years'), 0)::smallint as period_reasons
from (select distinct period, year, month, month_count from hmis_series);

create or replace temp table series as
with spans as (
    select
        country, area_id, indicator,
        min(year * 12 + month) as first_month,
        max(year * 12 + month + month_count - 1) as last_month,
        min(year * 12 + month) filter (value is not null) as first_active,
        max(year * 12 + month + month_count - 1) filter (value is not null) as last_active,
        max(year) as last_year,
        avg(value) as mean_count,
        median(reporting_rate_pct)
            filter (reporting_rate_pct between getvariable('lowest_usable_rate_pct') and 100) as usual_rate
    from hmis_series
    group by all
),
indicators as (
    select
        (row_number() over (order by country, indicator))::int as indicator_id, country, indicator,
        max(last_year) as last_year, indicator not in (from unadjusted) as is_adjustable
    from spans
    group by country, indicator
)
select
    (row_number() over (order by place, indicator))::int as series_id,
    spans.* exclude (last_year), indicator_id, indicators.last_year, is_adjustable,
    place, parent, is_facility, can_close, is_leaf, is_placed
from spans
join indicators using (country, indicator)
join places using (country, area_id);

create or replace temp table counts as
with rated as (
    select
        series_id, period_id, year, value, is_adjustable, last_year, weeks,
        if(lacks_weeks, 0, if(reporting_rate_pct > 100, 100, reporting_rate_pct)) as own_rate,
        can_close and value is null and reading <> 'not_expected'
            and is_inactive(year * 12 + month, first_month, last_month, first_active, last_active) as is_closed,
        reading = 'not_expected' or is_closed as is_idle,
        -- A remainder is no unit's report, and only months are alike enough to stand in for each other.
        month_count = 1 and reading <> 'remainder' as is_comparable,
        case
            when not is_adjustable or reading = 'remainder' then null
            when reporting_rate_pct >= getvariable('lowest_usable_rate_pct') then reporting_rate_pct
            else usual_rate
        end as rate,
        if(rate = reporting_rate_pct, 0, getvariable('usual_rate')) as rate_reason,
        coalesce(k_by_form.k, getvariable('k')) as k
    from hmis_series
    join series using (country, area_id, indicator)
    join (select period, period_id from periods) using (period)
    left join k_by_form using (form)
),
scaled as (
    select *, value * (1 + (1 / (rate / 100) - 1) * k) as unrounded from rated
)
select
    series_id, period_id, year::smallint as year, is_idle, is_closed, is_comparable, is_adjustable,
    year < last_year as is_baseline, false as is_settling, weeks::tinyint as weeks, own_rate::float as rate,
    coalesce(own_rate >= getvariable('lowest_usable_rate_pct'), value is not null) as has_reported,
    value as reported,
    coalesce(r1(unrounded), value) as adjusted,
    case
        when is_idle then getvariable('inactive')
        when value is null then getvariable('blank')
        when adjusted <> value then getvariable('completeness') | rate_reason
        else 0
    end::smallint as reasons
from scaled;
