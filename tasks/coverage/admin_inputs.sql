-- Each area's counts of a year, the programme's beside the HMIS's.
create or replace temp table numerators as
with routine as (
    select
        country, area_id, year, indicator, reported, adjusted, months, is_suspect, is_partial,
        is_partial and contains(adjustment, 'areas_absent') as lacks_areas,
        max(adjusted / nullif(months, 0)) over (partition by country, area_id, indicator) * months as highest,
        nullif(concat_ws(' ',
            if(is_suspect, 'The count is suspect: see checks.', null),
            if(is_partial, 'The count lacks blank values or absent areas.', null),
            if(absent_share > 0,
                format('Areas with no count of it make up about {:.0f}% of the area.', 100 * absent_share), null),
            if(unfilled > 0 or 100 * (expected - unreported) < getvariable('values_target_pct') * expected,
                format('{} of {} expected values were blank, and {} of those were filled.',
                    unreported, expected, unreported - unfilled), null),
            if(100 * closed_count > getvariable('adjustment_limit_pct') * adjusted,
                format('Units taken as closed would add about {} to the count, if they were only silent.',
                    persons(closed_count)), null),
            if(contains(adjustment, 'areas_left_out'), 'The count leaves out areas that are not in the hierarchy.',
                null),
            if(adjusted < getvariable('low_year_share') * highest,
                format('The count is far below the {} of its highest year: the service may have been new, halted '
                    || 'or not recorded.', persons(highest)), null)
        ), '') as count_note
    from service_counts
    left join hmis_shortfalls using (country, area_id, year, indicator)
    where is_annual and adjusted is not null and indicator in (select indicator from served)
),
paired as (
    select
        *,
        doses is null or (
            adjusted is not null and getvariable('numerator_source') = 'hmis'
            and months = 12 and not is_suspect and not is_partial
            and adjusted >= getvariable('whole_share') * doses
        ) as takes_hmis
    from routine
    full join programme_counts using (country, area_id, year, indicator)
    where coalesce(adjusted, doses) is not null
)
select
    own.*, coalesce(is_listed, true) as is_listed, countdown_target, guide_target,
    if(first_dose.months = own.months and first_dose.is_partial = own.is_partial, first_dose.adjusted, null)
        as hmis_first_doses,
    first_dose.doses as programme_first_doses
from paired as own
left join served using (indicator)
left join hmis_areas using (country, area_id)
left join (select * replace ('dtp3' as indicator) from paired where indicator = 'dtp1') as first_dose
    using (country, area_id, year, indicator);

-- Each method's births and surviving infants, with their limits as multiples of the value.
create or replace temp table bases as
select
    country, area_id, year, method,
    max(value) filter (target = 'births') as births,
    max(ci_low / value) filter (target = 'births') as births_low,
    max(ci_high / value) filter (target = 'births') as births_high,
    bool_or(is_preferred) filter (target = 'births') as births_preferred,
    max(value) filter (target = 'surviving_infants') as infants,
    max(ci_low / value) filter (target = 'surviving_infants') as infants_low,
    max(ci_high / value) filter (target = 'surviving_infants') as infants_high,
    bool_or(is_preferred) filter (target = 'surviving_infants') as infants_preferred,
    -- Where even the services that nearly all get reach few, the counts may be those of a part of the area.
    max(service_births) < getvariable('whole_share') * births as seems_wider
from target_population
left join (
    select country, area_id, year, max(value) as service_births from hmis_births where method <> 'hmis' group by all
) using (country, area_id, year)
where target in ('births', 'surviving_infants') and value > 0
group by country, area_id, year, method;

-- The programme's target for a vaccine stands even where it gave none for births or infants as such.
insert into bases by name
select distinct country, area_id, year, 'reported' as method
from numerators
anti join (from bases where method = 'reported') using (country, area_id, year)
where own_target is not null;

-- The survey nearest to each count; the later on a tie. One typed in the settings wins.
create or replace temp table nearest_surveys as
with found as (
    select
        country, area_id, numerators.year, indicator, value as survey_estimate, figures.year as survey_year,
        abs(numerators.year - figures.year) as distance, 1 as rank
    from numerators
    join survey_figures as figures using (country, area_id, indicator)
    union all
    select
        country, area_id, year, indicator, value, getvariable('survey_year')::bigint as survey_year,
        coalesce(abs(year - survey_year), 0), 0
    from numerators
    join stated_coverage using (indicator)
    where area_id = country
)
select * exclude (distance, rank)
from found
where distance <= getvariable('survey_years')
qualify row_number() over (partition by country, area_id, year, indicator order by rank, distance, -survey_year) = 1;
