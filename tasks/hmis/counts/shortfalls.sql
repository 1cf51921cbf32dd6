-- What each year's count lacks. A closed facility is valued at its mean month.
with usual as (
    select series_id, exact_sum(adjusted) / nullif(sum(bit_count(months_covered)), 0) as monthly
    from unit_years
    where series_id in (select series_id from unit_years where months_closed <> 0)
    group by series_id
),
idle as (
    select
        total as place, indicator, year,
        exact_sum(if(is_unopened, 0, monthly)) as after_closing, exact_sum(if(is_unopened, monthly, 0)) as before_opening
    from (
        select series_id, year, year * 12 + month < first_active as is_unopened, place, indicator
        from counts join series using (series_id) join (select period_id, month, month_count from periods) using (period_id),
            range(month_count)
        where is_closed
    )
    join usual using (series_id)
    join totals_of using (place)
    where total <> place
    group by all
),
-- A facility that opened and took its patients from its neighbours was not lacking before: the area's count never rose.
closed as (
    select
        place, indicator, year,
        nullif(after_closing + if(highest - adjusted > before_opening / 2, before_opening, 0), 0) as closed_count
    from idle
    join (
        select place, indicator, year, adjusted, max(adjusted / months) over (partition by place, indicator) * months as highest
        from area_years
        where months > 0 and has_units_below
    ) using (place, indicator, year)
)
select
    country, area_id, year, indicator, expected, expected - present as unreported, blanks as unfilled,
    if(len(lacking) > 0, sentence('hmis_shortfall.names', struct_pack(lacking)), null) as lacking,
    len(absorbed_ids) > 0 as has_absorbed, closed_count
from area_years
join places using (place)
left join presence using (place, indicator, year)
left join closed using (place, indicator, year)
where adjusted is not null and (
    blanks > 0 or 100 * present < getvariable('values_target_pct') * expected
    or len(lacking) > 0 or closed_count is not null
)
