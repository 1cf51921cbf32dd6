-- An area that gave or took ground has other counts from then on, which are no outliers. Until they are adjusted,
-- its months on each set of borders are a series of their own.
create or replace temp table redrawn_series as
select
    series_id as whole_id, year * 12 + month - 1 as from_month,
    ((select max(series_id) from series) + row_number() over (order by series_id, from_month))::int as part_id
from series
join (select distinct country, area_id, year, month from area_changes where role = 'goes_on') using (country, area_id);

insert into series select series.* replace (part_id as series_id) from series join redrawn_series on whole_id = series_id;

update counts
set series_id = part_id
from (
    select whole_id, period_id, arg_max(part_id, from_month) as part_id
    from redrawn_series
    join periods on first_month >= from_month
    group by all
) as later
where series_id = whole_id and counts.period_id = later.period_id;
