-- For each count and method: whose count is divided, and by which target group. A method goes with the count from
-- its own source where there is one.
create or replace temp view pairs as
with countdown_years as (
    -- `combined` shares out the nation's figure, so it takes the same target groups and the areas add up.
    select country, year, bool_or(method in ('hmis', 'anc1', 'dtp1', 'wpp', 'combined')) as follows_countdown
    from methods
    where area_id = country and births_preferred
    group by all
),
sourced as (
    select
        *,
        method in ('hmis', 'anc1', 'dtp1') as is_routine,
        case
            when is_routine then adjusted is not null
            when method = 'reported' then doses is null
            else takes_hmis or (is_part is true and adjusted is not null)
        end as is_hmis
    from counts
    join methods using (country, area_id, year)
    left join cohort_parts using (country, area_id, year, indicator)
    where is_listed or births_preferred or method = 'reported' or series in ('anc1', 'dtp', 'bcg')
)
select
    sourced.* exclude (is_part, may_be_restricted),
    not is_hmis and sourced.is_part is true as is_part,
    not is_hmis and sourced.may_be_restricted is true as may_be_restricted,
    bool_and(is_hmis) over doses_of_series as series_is_hmis,
    bool_or(not is_hmis and sourced.is_part is true) over doses_of_series as series_is_part,
    case
        when not series_is_hmis then guide_target
        when is_routine or method = 'wpp' then countdown_target
        when method = 'combined' and coalesce(follows_countdown, true) then countdown_target
        else guide_target
    end as wanted_target,
    case
        when method <> 'reported' then null
        when not is_hmis and sourced.is_part then stated_target
        -- Beside a better denominator, the programme's own coverage is shown as it was reported.
        when infants_preferred then series_target
        else own_target
    end as programme_target,
    case
        when method <> 'combined' then null
        when follows_dtp1 then 'dtp1'
        when indicator in ('anc1', 'bcg') then indicator
    end as left_out
from sourced
left join countdown_years using (country, year)
window doses_of_series as (partition by country, area_id, year, series, method);
