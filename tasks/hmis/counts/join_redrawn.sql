-- An area has one series in each year, so the months of a year in which it was redrawn are put together again.
update counts
set series_id = first_id
from (
    with parts as (
        select distinct whole_id, series_id, year
        from counts
        join (select whole_id, unnest([whole_id, part_id]) as series_id from redrawn_series) using (series_id)
    )
    select series_id as part_id, year as joined_year, min(series_id) over (partition by whole_id, year) as first_id
    from parts
)
where series_id = part_id and year = joined_year and part_id <> first_id;
