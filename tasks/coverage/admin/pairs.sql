-- For each count and method: whose count is divided, and by which target group. A method goes with the count from
-- its own source where there is one.
create or replace temp view pairs as
with countdown_years as (
    -- `combined` shares out the nation's figure, so it takes the same target groups and the areas add up.
    select country, year, bool_or(method in ('hmis', 'anc1', 'dtp1', 'wpp', 'combined')) as follows_countdown
    from methods
    where area_id = country and births_preferred
    group by all
)
select
    country, area_id, year, indicator, methods.* exclude (country, area_id, year),
    own_target, lacks_areas, guide_target,
    method in ('hmis', 'anc1', 'dtp1') as is_routine,
    case
        when is_routine then adjusted is not null
        when method = 'reported' then doses is null
        else takes_hmis
    end as is_hmis,
    case
        when not is_hmis then if(guide_target = 'surviving_second_year', 'surviving_infants', guide_target)
        when is_routine or method = 'wpp' then countdown_target
        when method = 'combined' and coalesce(follows_countdown, true) then countdown_target
        else guide_target
    end as target,
    method = 'reported' and own_target is not null as has_own_target,
    method = 'combined' and indicator in ('anc1', 'dtp1', 'bcg') as leaves_out
from counts
join methods using (country, area_id, year)
left join countdown_years using (country, year)
where is_listed or births_preferred or method = 'reported' or indicator in ('anc1', 'dtp1', 'bcg');
