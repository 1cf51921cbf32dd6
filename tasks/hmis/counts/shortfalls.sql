-- What each year's count lacks. A closed facility is valued at its mean month.
with usual as (
    select series_id, exact_sum(adjusted) / nullif(sum(bit_count(months_covered)), 0) as monthly
    from unit_years
    where series_id in (select series_id from unit_years where months_closed <> 0)
    group by series_id
),
closed as (
    select total as place, indicator, year, exact_sum(monthly * bit_count(months_closed)) as closed_count
    from unit_years
    join usual using (series_id)
    join totals_of using (place)
    where months_closed <> 0 and total <> place
    group by all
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
