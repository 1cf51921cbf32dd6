-- Countdown's code is in R 4, whose round(x, 1) takes the decimal that is nearer in floating point, and the
-- even one on a tie. Its bounds are rounded, so which months are outliers depends on doing the same.
create or replace temp macro round_as_r(x, scale) as
    case
        when abs(x * scale - floor(x * scale) - 0.5) > 1e-6 then round(x * scale)
        when x - floor(x * scale) / scale < ceil(x * scale) / scale - x then floor(x * scale)
        when x - floor(x * scale) / scale > ceil(x * scale) / scale - x then ceil(x * scale)
        else floor(x * scale) + abs(floor(x * scale) % 2)
    end / scale;
create or replace temp macro r0(x) as round_even(x::double, 0);
create or replace temp macro r1(x) as round_as_r(x::double, 10);
create or replace temp macro r2(x) as round_as_r(x::double, 100);

-- A sum of doubles depends on the order of the rows, and so on the run. A sum of whole millionths does not.
create or replace temp macro exact_sum(x) as sum(round(x * 1e6)) / 1e6;
create or replace temp macro exact_mean(x) as avg(round(x * 1e6)) / 1e6;

create or replace temp macro middle_of(sorted) as (sorted[(len(sorted) + 1) // 2] + sorted[len(sorted) // 2 + 1]) / 2;

-- A count that was gathered from `weeks` weeks, at the length of a mean month, and back. Other counts have no `weeks`.
create or replace temp macro month_length(weeks) as coalesce(weeks * (7 * 12 / 365.25), 1);
create or replace temp macro per_month(x, weeks) as x / month_length(weeks);
create or replace temp macro for_weeks(x, weeks) as x * month_length(weeks);
-- Bounds are rounded to a tenth, so a count that was brought to another length must be too.
create or replace temp macro is_outside(x, weeks, low, high) as
    if(weeks is null, x, r1(per_month(x, weeks))) not between low and high;

-- A facility is inactive in a long run of empty months at the start or the end of a series.
create or replace temp macro is_inactive(at_month, first_month, last_month, first_active, last_active) as
    first_active is null
    or (at_month < first_active and first_active - first_month >= getvariable('inactive_months'))
    or (at_month > last_active and last_month - last_active >= getvariable('inactive_months'));

-- Of a count's `share_present`. One that is mostly there may be scaled up to stand for the whole area.
create or replace temp macro is_mostly_there(share) as 100 * share >= getvariable('values_target_pct');
create or replace temp macro is_worth_a_word(share) as round(share, 3) < 1;

create or replace temp macro month_named(since_year_0) as printf('%d-%02d', since_year_0 // 12, since_year_0 % 12 + 1);

-- Of a count's reasons. A year in which a service is brought in or withdrawn is not compared with others.
create or replace temp macro is_phasing(reasons) as reasons & (getvariable('not_begun') | getvariable('withdrawn')) > 0;
