-- Each method's births and surviving infants, with their limits as multiples of the value.
create or replace temp table methods as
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
    max(value) filter (target = 'surviving_second_year') as second_year,
    max(ci_low / value) filter (target = 'surviving_second_year') as second_year_low,
    max(ci_high / value) filter (target = 'surviving_second_year') as second_year_high,
    -- Where even the services that nearly all get reach few, the counts may be those of a part of the area.
    max(service_births) < getvariable('whole_share') * births as seems_wider
from target_population
left join (
    select country, area_id, year, max(value) as service_births from hmis_births where method <> 'hmis' group by all
) using (country, area_id, year)
where target in ('births', 'surviving_infants', 'surviving_second_year') and value > 0
group by country, area_id, year, method;

-- The programme's target for a vaccine stands even where it gave none for births or infants as such.
insert into methods by name
select distinct country, area_id, year, 'reported' as method
from counts
anti join (from methods where method = 'reported') using (country, area_id, year)
where stated_target is not null;
