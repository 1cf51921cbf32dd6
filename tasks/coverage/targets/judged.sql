-- The estimates with the choices of preference.py laid on them. A chosen figure that was changed has a row of its own.
create or replace temp table judged as
with chosen as (
    select
        country, area_id, year, bend, meets_method, meets_year, method as births_method, is_asked_for, doubt,
        -- An area without routine data shares any doubt about the area above.
        if(doubt = 'short' and combined_births is null, low, null) as inherited_low,
        if(doubt = 'short' and combined_births is null, high, null) as inherited_high,
        unnest(['births', 'surviving_infants']) as target,
        unnest([method, infants_method]) as chosen_method,
        unnest([births_name, infants_name]) as preferred_method,
        unnest([births_ratio, infants_ratio]) as ratio
    from choices
),
marked as (
    select
        *,
        coalesce(is_guides_choice, false) as by_guide,
        method is not distinct from chosen_method as is_chosen,
        max(method) filter (is_guides_choice) over (partition by country, area_id, year, target) as guides_method
    from estimates
    left join chosen using (country, area_id, year, target)
),
fitted as (
    select
        * replace (preferred_method as method, by_guide and method = preferred_method as by_guide),
        bend <> 1 and method = births_method as is_bent,
        -- `combined` comes with its changes made.
        if(method = 'combined', 1, ratio) as factor,
        -- Where two sources disagree on the level, either may be right.
        if(is_bent, value * factor / bend, null) as unbent,
        concat(
            if(method = preferred_method, reason, format('From {}.', method)),
            case
                when is_bent then format(' Multiplied by {:.4f}, to meet {} in {} without a step (17.2).',
                    ratio, meets_method, meets_year::int)
                when abs(ratio - 1) > 1e-9
                    then format(' Scaled by {:.4f} to the preferred figure of the area above.', ratio)
            end,
            if(method = preferred_method, '', ' As it was: ' || reason),
            case
                when by_guide or method <> preferred_method then ''
                when is_asked_for then if(contains(reason, 'Preferred by the settings'), '', ' Preferred by the settings.')
                when guides_method is null then ' Preferred, as the inputs allow none of the guide''s methods.'
                else ' Preferred, as the guide offers only ' || guides_method || '.'
            end
        ) as words
    from marked
    where is_chosen
)
select
    country, area_id, year, target, method, value * factor as value,
    least(ci_low * factor, unbent, if(factor <> 1, fitted.value * factor * inherited_low, null)) as ci_low,
    greatest(
        ci_high * factor, unbent, if(factor <> 1, fitted.value * factor * inherited_high, null),
        if(chosen_method = 'prorated_bcg', fitted.value * factor / getvariable('lowest_service_reach'), null)
    ) as ci_high,
    true as is_preferred, by_guide as is_guides_choice, words as reason
from fitted
union all
select
    country, area_id, year, target, method, value, ci_low, ci_high, false, by_guide,
    concat(reason, if(by_guide, ' The guide''s choice, but ' || preferred_method || ' is preferred.', ''))
from marked
where method is distinct from preferred_method;
