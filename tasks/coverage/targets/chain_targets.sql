-- Births and surviving infants, and the chain's other groups from each method's births.
from judged
union all
select
    country, area_id, year, factors.target, method,
    value * factor, ci_low * factor, ci_high * factor, is_preferred,
    concat('From births, with ', rates, '.', if(method in ('anc1', 'dtp1', 'combined'), ' Births: ' || reason, ''))
from judged
join factors using (country, year)
anti join (from hmis_areas where not is_listed) using (country, area_id)
where judged.target = 'births' and factors.target not in ('births', 'surviving_infants')
