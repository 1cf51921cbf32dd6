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
        country, area_id, year, target, method, value, ci_low, ci_high, reason,
        -- The guide has no method for a census over 15 years old, where the checklist falls back on ours.
        method <> 'prorated_best_ages' and coalesce(
            method = max(guides_method) filter (is_preferred) over (partition by country, area_id, year, target),
            is_preferred
        ) as is_guides_choice
    from guide_targets
),
defaults as (
    select country, year, string_agg(meaning || ' (' || parameter || ')', ', ' order by parameter) as names
    from hmis_parameters
    join (values
        ('anc1_survey', 'ANC1 coverage'), ('penta1_survey', 'DTP1 coverage'), ('bcg_survey', 'BCG coverage'),
        ('nmr', 'neonatal deaths'), ('pnmr', 'later infant deaths'), ('sbr', 'stillbirths'), ('twin', 'twins'),
        ('preg_loss', 'lost pregnancies')
    ) as meanings (parameter, meaning) using (parameter)
    where origin = 'default'
    group by all
),
combined as (
    select
        choices.country, area_id, choices.year, 'combined' as method, low, high,
        unnest(['births', 'surviving_infants']) as target,
        unnest([combined_births, combined_infants]) as value,
        concat(
            if(is_guessed, 'A guess, as nothing tells this area''s size: ', 'Pooled from '), evidence,
            case
                when is_scaled then ', as a share of the area above.'
                when scale is not null then '. Not scaled to the area above, which these areas do not make up.'
                else '.'
            end,
            if(is_raised, ' Raised to what the median area''s services imply, by its share of the census.', ''),
            if(unseen > 0 and not is_guessed and not has_own_coverage,
                format(' Services were raised for areas below that have no counts, taken to be {:.1f}% of it.', 100 * unseen), ''),
            if(doubt in ('short', 'unchecked'),
                ' The inputs cannot tell few served from few children: the interval holds both.', ''),
            if(is_listed is false, ' Rates: see hmis_parameters for any default.',
                ' Uses the default for ' || names || '.')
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
    concat('From births, with ', rates, '.', if(method in ('hmis', 'anc1', 'dtp1'), ' Births: ' || reason, ''))
        as reason
from (from given where target = 'births')
anti join (from given where target = 'surviving_infants') using (country, area_id, year, method)
join factors using (country, year)
where factors.target = 'surviving_infants';
