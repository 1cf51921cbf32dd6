-- Countdown's steps 3 and 4: outliers, then blanks, get the median of their year. Until now `adjusted` has held
-- the scaled counts.
create or replace temp table faulty as
select
    counts.rowid as count_row, series_id, year, adjusted is not null as is_outlier,
    adjusted as scaled, reasons as scaled_reasons
from counts
left join scaled_bounds using (series_id)
where is_adjustable and is_comparable and if(
    adjusted is null,
    getvariable('fill_gaps') and not is_idle,
    getvariable('replace_outliers') and not is_settling and is_outside(adjusted, weeks, low, high)
);

create or replace temp table replacements as
with faulty_years as (
    select series_id, year, count_if(is_outlier)::int as outliers from faulty group by all
),
sound_months as (
    select series_id, year, outliers, list(per_month(adjusted, weeks)) as sound
    from counts
    join faulty_years using (series_id, year)
    left join scaled_bounds using (series_id)
    where is_comparable and adjusted is not null and (outliers = 0 or not is_outside(adjusted, weeks, low, high))
    group by all
),
medians as (
    select *, list_median(sound) as for_outliers from sound_months
)
select
    series_id, year, for_outliers,
    if(outliers = 0, for_outliers, list_median(list_resize(sound, len(sound) + outliers, r0(for_outliers)))) as for_gaps
from medians;

-- Where every month of a year is an outlier, Countdown's code blanks the year. We keep it as reported.
update counts
set
    adjusted = coalesce(r0(for_weeks(if(is_outlier, for_outliers, for_gaps), weeks)), reported),
    reasons = case
        when is_outlier and for_outliers is null then getvariable('kept_as_reported')
        when is_outlier then getvariable('outlier')
        when for_gaps is not null then getvariable('gap')
        else reasons
    end
from (from faulty left join replacements using (series_id, year)) as replaced
where counts.rowid = count_row;
