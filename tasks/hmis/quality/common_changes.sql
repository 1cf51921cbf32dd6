-- One finding a year for each common fall or rise, at the widest area that shows it.
with widest as (
    from common_months as own
    where not exists (
        from totals_of
        join common_months as above on above.place = total
        where totals_of.place = own.place and total <> own.place and above.indicator_id = own.indicator_id
            and above.period_id = own.period_id and above.direction = own.direction
    )
),
sums as (
    select
        total as place, indicator_id, period_id, direction,
        exact_sum(reported) as reported, exact_sum(usual) as usual
    from common_counts
    join totals_of using (place)
    where is_kept
    group by all
),
years as (
    select
        place, indicator_id, year, direction, list_sort(list(period)) as months,
        unnest(max(struct_pack(moved, able))), sum(empty) as empty, bool_and(is_rated) as is_rated,
        exact_sum(reported) as reported, exact_sum(usual) as usual
    from widest
    join periods using (period_id)
    left join sums using (place, indicator_id, period_id, direction)
    group by place, indicator_id, year, direction
)
select
    if(direction = 1, 'hmis_common_rise', 'hmis_common_fall') as check_name, place, year, indicator as subject,
    if(len(months) = 1, months[1], months[1] || '/' || months[-1]) as period,
    reported as value, usual as reference, 100 * moved / able as statistic,
    getvariable('common_units_pct') as threshold,
    true as is_flagged,
    if(direction = 1,
        sentence('hmis_common_rise.kept', struct_pack(indicator, months, moved, able, reported, usual)),
        concat(
            sentence('hmis_common_fall.fell', struct_pack(indicator, months, moved, able)),
            sentence('hmis_common_fall.kept', struct_pack(reported, usual)),
            if(is_rated, sentence('hmis_common_fall.reports_came'), sentence('hmis_common_fall.no_rates')),
            case
                when empty > 0 and is_rated then sentence('hmis_common_fall.blanks', struct_pack(empty))
                when empty > 0 then sentence('hmis_common_fall.blanks_beside_counts', struct_pack(empty))
            end
        )
    ) as message,
    abs(reported - usual) as at_stake
from years
join (select distinct indicator_id, indicator from series) using (indicator_id);
