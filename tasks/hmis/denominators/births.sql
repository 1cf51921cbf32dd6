-- Live births by each piece of routine evidence. For a service: count / survey coverage / the chain's factor.
with survey_coverage as (
    select ancestors.country, ancestors.area_id, year, parameter, value, se, words
    from ancestors
    join parameters on parameters.country = ancestors.country and parameters.area_id = above_id
    where parameter in (select parameter from services)
    qualify steps = min(steps) over (partition by ancestors.country, ancestors.area_id, year, parameter)
),
from_services as (
    select
        country, area_id, year, indicator as method,
        if(is_mostly_there(share_present) and not service_counts.is_suspect, share_present, 1) as share_divided,
        coalesce(months_there, 12) as months_due,
        if(months >= months_due, steady, steady * months_due / months) / share_divided
            / survey_coverage.value / factor as value,
        sqrt(getvariable('service_sd') ** 2 + 1 / greatest(steady, 1) + coalesce(se / survey_coverage.value, 0) ** 2)
            as log_sd,
        is_suspect or not is_mostly_there(share_present) as is_suspect,
        concat(
            if(rates = '', sentence('hmis_births.from_service', struct_pack(indicator, coverage := words)),
                sentence('hmis_births.from_service_and_rates', struct_pack(indicator, coverage := words, rates))),
            if(common_change <> 0, sentence('hmis_births.without_common_change', struct_pack(steady, adjusted)), ''),
            if(months_due < 12, sentence('hmis_births.part_of_year', struct_pack(months_due := months_there)), ''),
            if(months < months_due, sentence('hmis_births.scaled_up', struct_pack(months)), ''),
            if(service_counts.is_suspect, sentence('hmis_births.suspect_count'), ''),
            case
                when not is_mostly_there(share_present) then sentence('hmis_births.partial_count')
                when is_worth_a_word(share_divided) then sentence('hmis_births.scaled_to_area', struct_pack(share_present))
            end
        ) as reason
    -- A stock-out or a campaign changes the doses, and not the births.
    from (select *, adjusted - coalesce(common_change, 0) as steady from service_counts) as service_counts
    join services using (indicator)
    join survey_coverage using (country, area_id, year, parameter)
    join chain_factors using (country, year, target)
    left join part_years using (country, area_id, year)
    where is_annual and steady > 0
),
from_population as (
    select
        country, area_id, year, 'hmis', births, getvariable('projection_sd'), not is_whole,
        concat(
            sentence('hmis_births.from_population', struct_pack(basis)),
            if(is_whole, '', sentence('hmis_births.lacks_areas', struct_pack(areas_lacking := len(lacking), lacking)))
        )
    from area_population
    join (from population_sums where measure = 'births') using (country, area_id, year)
    where births > 0
)
select
    country, area_id, year, method, value,
    value * exp(-getvariable('interval_z') * log_sd) as ci_low,
    value * exp(getvariable('interval_z') * log_sd) as ci_high,
    is_suspect, reason
from (select * exclude (share_divided, months_due) from from_services union all from from_population)
