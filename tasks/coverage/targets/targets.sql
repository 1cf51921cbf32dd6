-- The chain's factors in every year from the first with routine data; later years keep the last rates.
create or replace temp table factors as
select years.country, years.year, target, factor, rates
from (select country, year from guide_targets union select country, year from hmis_births) as years
join chain_factors on chain_factors.country = years.country and chain_factors.year <= years.year
qualify chain_factors.year = max(chain_factors.year) over (partition by years.country, years.year);

-- Births and surviving infants by every method.
create or replace temp table estimates as
with guide as (
    select
        country, area_id, year, target, guide_targets.method, is_preferred as is_guides_choice,
        if(is_preferred, coalesce(if(target = 'births', births_ratio, infants_ratio), 1), 1) as ratio,
        value * ratio as value, ci_low * ratio as ci_low, ci_high * ratio as ci_high,
        concat(reason, if(abs(ratio - 1) > 1e-9,
            format(' Scaled by {:.3f} to the preferred figure of the area above.', ratio), '')) as reason
    from guide_targets
    left join choices using (country, area_id, year)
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
        choices.country, area_id, choices.year, 'combined' as method,
        unnest(['births', 'surviving_infants']) as target,
        unnest([combined_births, combined_infants]) as value,
        exp(getvariable('interval_z') * combined_sd) as spread,
        concat(
            'Pooled from ', evidence,
            case
                when is_scaled then ', as a share of the area above.'
                when scale is not null then '. Not scaled to the area above, which these areas do not make up.'
                else '.'
            end,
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
    select * exclude (ratio) from guide
    union all by name
    select *, 'births' as target from hmis_births where method <> 'bcg'
    union all by name
    select * exclude (spread), value / spread as ci_low, value * spread as ci_high from combined
)
from given
union all by name
select
    country, area_id, year, factors.target, method, is_suspect,
    value * factor as value, ci_low * factor as ci_low, ci_high * factor as ci_high,
    concat('From births, with ', rates, '.', if(method in ('hmis', 'anc1', 'dtp1'), ' Births: ' || reason, ''))
        as reason
from (from given where target = 'births')
anti join (from given where target = 'surviving_infants') using (country, area_id, year, method)
join factors using (country, year)
where factors.target = 'surviving_infants';

-- The routine method that was chosen; else the guide's choice; else whatever routine evidence there is.
create or replace temp table preferences as
select
    country, area_id, year, target,
    min((
        estimates.method is distinct from choices.method, is_guides_choice is not true,
        estimates.method is distinct from guide_method, coalesce(is_suspect, false),
        coalesce(list_position(['combined', 'hmis', 'dtp1', 'anc1'], estimates.method), 9), estimates.method
    ))[6] as preferred_method,
    max(estimates.method) filter (is_guides_choice) as guides_method
from estimates
left join choices using (country, area_id, year)
group by all;

create or replace temp view judged as
select
    country, area_id, year, target, method, value, ci_low, ci_high,
    method = preferred_method as is_preferred,
    concat(reason, case
        when is_guides_choice and is_preferred then ''
        when is_guides_choice then ' The guide''s choice, but ' || preferred_method || ' is preferred.'
        when not is_preferred then ''
        when method = if(area_id = country, getvariable('national_method'), getvariable('area_method'))
            then ' Preferred by the settings.'
        when guides_method is null then ' Preferred, as the inputs allow none of the guide''s methods.'
        else ' Preferred, as the guide offers only ' || guides_method || '.'
    end) as reason
from estimates
join preferences using (country, area_id, year, target);
