-- Two indicators' reported counts in one unit and year, where both cover the same months, and their sums.
-- A blank month in one of them alone is left in, as in Countdown.
create or replace temp table area_pairs as
with unit_pairs as (
    select
        pair, earlier.place, earlier.year,
        earlier.reported as first_count, later.reported as second_count,
        earlier.reported / nullif(later.reported, 0) as ratio
    from pairs
    join unit_years as earlier on earlier.indicator = pairs.first_indicator
    join unit_years as later
        on later.indicator = pairs.second_indicator and later.place = earlier.place and later.year = earlier.year
    where earlier.reported is not null and later.reported is not null
        and earlier.months_covered = later.months_covered
)
select
    total as place, pair, year,
    exact_sum(first_count) as first_count,
    exact_sum(second_count) as second_count,
    exact_mean(ratio) as mean_ratio,
    count(ratio) as units,
    count(*) filter (ratio between low and high) as units_in_range,
    bool_or(total <> place) as has_units_below
from unit_pairs
join pairs using (pair)
join totals_of using (place)
group by all;
