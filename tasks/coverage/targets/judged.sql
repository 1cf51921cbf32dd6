-- The estimates with the choices of preference.py laid on them. A chosen figure that was changed has a row of its own.
create or replace temp table judged as
with chosen as (
    select
        country, area_id, year, bend, meets_method, meets_year, method as births_method, is_asked_for, doubt,
        -- It reports outside its dates. Its ground is another area's then, and would be counted twice.
        area_level > 0 and is_placed and not is_member as is_out_of_dates,
        -- An area without routine data shares any doubt about the area above.
        if(doubt = 'short' and combined_births is null, low, null) as inherited_low,
        if(doubt = 'short' and combined_births is null, high, null) as inherited_high,
        unnest(['births', 'surviving_infants']) as target,
        unnest([method, infants_method]) as chosen_method,
        unnest([births_name, infants_name]) as preferred_method,
        unnest([births_ratio, infants_ratio]) as ratio
    from choices
    join (select country, area_id, area_level, is_placed from areas) using (country, area_id)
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
            if(method = preferred_method, reason, sentence('target_reason.moved_from', struct_pack(marked.method))),
            case
                when is_bent
                    then sentence('target_reason.bent', struct_pack(ratio := ratio, method := meets_method, year := meets_year))
                when abs(ratio - 1) > 1e-9 then sentence('target_reason.scaled', struct_pack(ratio))
            end,
            if(method = preferred_method, '', sentence('target_reason.as_it_was', struct_pack(reason))),
            sentence_of_months,
            case
                when is_out_of_dates then sentence('target_reason.out_of_dates')
                -- A row that the settings chose from the guide's methods says so already.
                when by_guide or method <> preferred_method or (is_asked_for and is_overridden) then ''
                when is_asked_for then sentence('target_reason.asked_for')
                when guides_method is null then sentence('target_reason.none_of_the_guides')
                else sentence('target_reason.better_than_the_guides', struct_pack(method := guides_method))
            end
        ) as words
    from marked
    left join (
        select country, area_id, year, sentence('area_change.part_of_year', struct_pack(months_there)) as sentence_of_months
        from part_years
    ) using (country, area_id, year)
    where is_chosen
)
select
    country, area_id, year, target, method, value * factor as value,
    least(ci_low * factor, unbent, if(factor <> 1, fitted.value * factor * inherited_low, null)) as ci_low,
    greatest(
        ci_high * factor, unbent, if(factor <> 1, fitted.value * factor * inherited_high, null),
        if(chosen_method = 'prorated_bcg', fitted.value * factor / getvariable('lowest_service_reach'), null)
    ) as ci_high,
    not is_out_of_dates as is_preferred, by_guide as is_guides_choice, words as reason
from fitted
union all
select
    country, area_id, year, target, method, value, ci_low, ci_high, false, by_guide,
    concat(reason, if(by_guide, sentence('target_reason.guides_choice', struct_pack(method := preferred_method)), ''))
from marked
where method is distinct from preferred_method;
