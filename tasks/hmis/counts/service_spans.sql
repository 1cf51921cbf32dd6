-- When each unit began and stopped giving each service. Months are counted from the year 0.
create or replace temp view dated_counts as
select counts.rowid as count_row, counts.*, first_month as at_month, month_count, reported / month_count as monthly
from counts
join periods using (period_id);

-- The first of these months that is no stray entry, far from the next.
create or replace temp macro first_of_run(months, step) as coalesce(
    [at_month for at_month, i in months if abs(months[i + 1] - at_month) <= getvariable('lasting_months') * step][1],
    months[1]
);

create or replace temp table service_spans as
with levels as (
    -- The upper quartile is a month of service even where stray doses precede it.
    select series_id, quantile_disc(monthly, 0.75) as level
    from dated_counts
    where reported > 0 and getvariable('keep_common_changes')
    group by series_id
),
given as (
    select
        series_id, level, sum(month_count) as months_given, max(month_count) as step,
        first_of_run(min(at_month, 3), step) as begins,
        first_of_run(max(at_month + month_count, 3), step) as ends
    from dated_counts
    join levels using (series_id)
    where 100 * monthly >= getvariable('stray_pct') * level
    group by series_id, level
)
select
    series_id, place, parent, indicator_id, can_close, is_adjustable, level, step, begins, ends,
    list_contains(getvariable('long_established'), indicator) as is_established,
    -- Zeros among small or sporadic counts are chance.
    level >= getvariable('lasting_count') and months_given > (ends - begins) / 2 as is_steady,
    months_given >= getvariable('lasting_months') as has_lasted,
    min(begins) over (partition by place) as unit_begins, max(ends) over (partition by place) as unit_ends
from given
join series using (series_id);

-- An indicator is brought in where most units were reporting others before they began it, and withdrawn where most go on
-- without it. That is phased unless most do so in one month, which may be only where an extract begins or ends.
create or replace temp table indicator_spans as
with units as (
    select
        *, min(begins) over each_indicator as first_begins, max(ends) over each_indicator as last_ends
    from service_spans
    where is_adjustable and not is_established
    window each_indicator as (partition by indicator_id)
),
districts as (select country, count(*) as districts from places where is_unit and not can_close group by country)
select
    indicator_id, first_begins, last_ends, max(step) = 1 as is_monthly,
    getvariable('common_units_pct') / 100 as most,
    most * count_if(level >= getvariable('lasting_count')) as most_units,
    getvariable('phased_units_pct') / 100 * count(*) as few_units,
    count_if(begins = first_begins) <= most * greatest(count(*), any_value(districts)) as is_phased_in,
    -- Where nearly all begin in January, or end in December, the other years were likely not recorded.
    count_if(is_steady and begins - unit_begins >= getvariable('lasting_months')) > most_units
        and (is_phased_in or first_begins % 12 > 0 or count_if(begins > first_begins) > few_units) as is_brought_in,
    count_if(is_steady and unit_ends - ends >= getvariable('inactive_months')) > most_units
        and (last_ends % 12 > 0 or count_if(ends < last_ends) > few_units) as is_withdrawn,
    count_if(ends = last_ends) <= most * count(*) as is_phased_out,
    first_begins // 12 * 12 as first_january, (last_ends + 11) // 12 * 12 as january_after,
    -- Between these a unit that is not giving the service gave none.
    if(is_phased_in, first_january, first_begins) as none_from,
    if(is_phased_out, january_after, last_ends) as none_until
from units
join (select series_id, country from series) using (series_id)
left join districts using (country)
group by indicator_id, first_begins, last_ends;

-- Districts that the indicator has yet to reach have no series, or none but blanks.
create or replace temp table unreached_units as
with served as (
    select distinct total as place, indicator_id from service_spans join totals_of using (place)
)
select places.place, indicator_id
from (from indicator_spans where is_brought_in and is_phased_in) as phased
join (select distinct indicator_id, country from series) using (indicator_id)
join places using (country)
anti join served using (place, indicator_id)
where is_unit and is_leaf and (not can_close or (parent, indicator_id) not in (select (place, indicator_id) from served))
    -- Their counts may be in a total above them.
    and not exists (
        from totals_of
        join series on series.place = total
        where totals_of.place = places.place and total <> places.place and series.indicator_id = phased.indicator_id
    );

insert into series by name
select
    (select max(series_id) from series) + row_number() over (order by place, indicator_id) as series_id,
    country, area_id, indicator, indicator_id, last_year, is_adjustable, place, parent, is_facility, can_close, is_leaf,
    is_placed
from unreached_units
anti join series using (place, indicator_id)
join (select distinct indicator_id, indicator, last_year, is_adjustable from series) using (indicator_id)
join places using (place);

-- The series with months before their start or after their end. Blanks show those only for an indicator that is being
-- brought in or withdrawn, while a long run of zeros shows them for one unit.
create or replace temp table stepped_series as
with zeros as (
    select
        series_id, sum(month_count) filter (at_month < begins) as before, sum(month_count) filter (at_month >= ends) as after
    from dated_counts
    join service_spans using (series_id)
    where reported is not null and (at_month < begins or at_month >= ends) and is_steady and has_lasted
    group by series_id
),
stepped as (
    select
        service_spans.*,
        is_brought_in is true as is_brought_in, is_withdrawn is true as is_withdrawn,
        (before >= getvariable('inactive_months')) is true as has_zeros_before,
        (after >= getvariable('inactive_months')) is true as has_zeros_after,
        has_zeros_before or (is_brought_in and begins > greatest(unit_begins, first_january)) is true as starts,
        has_zeros_after or (is_withdrawn and ends < least(unit_ends, january_after)) is true as stops,
        100 * greatest(avg(has_zeros_before::int) over family, avg(has_zeros_after::int) over family)
            > getvariable('common_units_pct') as is_shared
    from service_spans
    left join indicator_spans using (indicator_id)
    left join zeros using (series_id)
    where is_adjustable
    window family as (partition by parent, indicator_id)
)
select
    series_id, place, indicator_id, level, is_brought_in, is_withdrawn,
    if(starts, begins, null) as begins, if(stops, ends, null) as ends,
    -- An area does not begin or stop an established service: its zeros are a stock-out or an error.
    not is_established or can_close and not is_shared as is_believed,
    can_close and not is_brought_in and not is_withdrawn as is_lone_facility
from stepped
where starts or stops
union all
select series_id, place, indicator_id, null, true, false, 12 * (last_year + 1), null, true, false
from unreached_units
join series using (place, indicator_id);
