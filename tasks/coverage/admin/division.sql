-- Each count over each of its denominators, and the people whom that leaves unreached.
create or replace temp table quotients as
with terms as (
    select
        denominators.*, coalesce(method = preferred_method, false) as is_preferred,
        if(is_hmis, adjusted, doses) as numerator,
        if(is_hmis, reported, doses) as reported_numerator,
        if(is_hmis, doses, adjusted) as other_numerator,
        case when is_hmis then hmis_first_doses when not series_is_part then programme_first_doses end as first_doses,
        if(is_hmis, counts.months, 12) as covered_months,
        if(covered_months >= months_there, yearly, yearly * covered_months / months_there) * share_divided as denominator,
        if(is_hmis, counts.share_present, 1) as share_present,
        if(is_hmis, counts.span, null) as span,
        -- Those whom a partial count lacks may well have been served.
        not coalesce(is_hmis and is_partial, false) and not is_part as is_whole
    from denominators
    join counts using (country, area_id, year, indicator)
    left join choice using (country, area_id, year, indicator)
    where is_listed or method = preferred_method
)
select
    * rename (covered_months as months),
    if(is_hmis, 'hmis', 'programme') as numerator_source,
    numerator / denominator as estimate,
    estimate / high as ci_low,
    estimate / nullif(low, 0) as ci_high,
    if(is_whole and denominator >= numerator, denominator - numerator, null) as unreached,
    if(low is null or not is_whole, null, greatest(denominator * low - numerator, 0)) as unreached_low,
    if(is_whole and denominator * high >= numerator, denominator * high - numerator, null) as unreached_high,
    if(indicator = 'dtp1', unreached, null) as zero_dose,
    if(first_doses >= numerator, first_doses - numerator, null) as under_vaccinated
from terms;
