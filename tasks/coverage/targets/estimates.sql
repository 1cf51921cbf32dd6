-- The chain's factors in every year from the first with routine data; later years keep the last rates.
create or replace temp table factors as
select years.country, years.year, target, factor, rates
from (select country, year from guide_targets union select country, year from hmis_births) as years
join chain_factors on chain_factors.country = years.country and chain_factors.year <= years.year
qualify chain_factors.year = max(chain_factors.year) over (partition by years.country, years.year);

-- Births and surviving infants by every method, before any is fitted to its parent or its series.
create or replace temp table estimates as
with guide as (
    select
        country, area_id, year, target, method, value, ci_low, ci_high, reason, is_overridden,
        -- The guide has no method for a census over 15 years old, where the checklist falls back on ours.
        method <> 'prorated_best_ages' and coalesce(
            method = max(guides_method) filter (is_preferred) over (partition by country, area_id, year, target),
            is_preferred
        ) as is_guides_choice
    from guide_targets
),
defaults as (
    select country, year, string_agg(sentence('target_reason.default', struct_pack(parameter)), '' order by parameter) as names
    from hmis_parameters
    where origin = 'default'
        and parameter in ('anc1_survey', 'penta1_survey', 'bcg_survey', 'nmr', 'pnmr', 'sbr', 'twin', 'preg_loss')
    group by all
),
combined as (
    select
        choices.country, area_id, choices.year, 'combined' as method, low, high,
        unnest(['births', 'surviving_infants']) as target,
        unnest([combined_births, combined_infants]) as value,
        concat(
            sentence(if(is_guessed,
                if(is_scaled, 'target_reason.guessed_share', 'target_reason.guessed'),
                if(is_scaled, 'target_reason.pooled_share', 'target_reason.pooled')), struct_pack(evidence)),
            if(is_scaled is not true and scale is not null, sentence('target_reason.not_scaled'), ''),
            if(is_raised, sentence('target_reason.raised'), ''),
            if(unseen > 0 and not is_guessed and not has_own_coverage,
                sentence('target_reason.unseen', struct_pack(unseen)), ''),
            if(doubt in ('short', 'unchecked'), sentence('target_reason.two_readings'), ''),
            case
                when is_listed is false then sentence('target_reason.unlisted_rates')
                when names is not null then sentence('target_reason.defaults', struct_pack(names))
            end
        ) as reason
    from choices
    left join hmis_areas using (country, area_id)
    left join (
        select years.country, years.year, names
        from routine_years as years
        asof join (select distinct country, year from hmis_parameters) as known
            on known.country = years.country and years.year >= known.year
        join defaults on defaults.country = known.country and defaults.year = known.year
    ) using (country, year)
    where combined_births is not null
),
given as (
    from guide
    union all by name
    select * exclude (is_suspect), 'births' as target from hmis_births where method <> 'bcg'
    union all by name
    select * exclude (low, high), value * low as ci_low, value * high as ci_high from combined where value is not null
)
from given
union all by name
select
    country, area_id, year, factors.target, method,
    value * factor as value, ci_low * factor as ci_low, ci_high * factor as ci_high,
    concat(
        sentence('target_reason.from_births', struct_pack(rates)),
        if(method in ('hmis', 'anc1', 'dtp1'), sentence('target_reason.births', struct_pack(reason)), '')
    ) as reason
from (from given where target = 'births')
anti join (from given where target = 'surviving_infants') using (country, area_id, year, method)
join factors using (country, year)
where factors.target = 'surviving_infants';
