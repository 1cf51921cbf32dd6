"""Numbers of women aged 15-49: the denominator of an EMU, and the weights of the marital groups."""

import duckdb
import pandas as pd

from ...schemas.frames import frame_from_arrow
from ...schemas.tables.core import AREAS
from ...schemas.tables.family_planning import FP_POPULATION
from ...schemas.tables.hmis_inputs import HMIS_POPULATION
from ...schemas.tables.population_inputs import WPP

WOMEN_INPUTS = (AREAS, FP_POPULATION, HMIS_POPULATION, WPP)

# Each area with itself and all that lie above it.
ANCESTORS = """
    ancestors as (
        select country, area_id, area_id as ancestor from areas
        union
        select ancestors.country, ancestors.area_id, parent_area_id
        from ancestors join areas on (areas.country, areas.area_id) = (ancestors.country, ancestor)
        where parent_area_id is not null
    )"""

_WOMEN = rf"""
    with recursive {ANCESTORS},
    by_group as (
        select country, area_id, year,
            max(population) filter (women = 'married') as married,
            max(population) filter (women = 'unmarried') as unmarried,
            max(population) filter (women = 'all') as total
        from fp_population group by all
    ),
    given as (
        select country, area_id, year, unnest(['married', 'unmarried', 'all']) as women,
            'fp_population' as origin,
            unnest([
                coalesce(married, total - unmarried), coalesce(unmarried, total - married),
                coalesce(total, married + unmarried)
            ]) as population
        from by_group
    ),
    routine as (
        select country, ancestor as area_id, year, 'all' as women, 'hmis' as origin,
            sum(women_15_49 order by hmis_population.area_id) as population
        from hmis_population join ancestors using (country, area_id)
        group by all having count(women_15_49) = count(*)
    ),
    ages as (
        select country, year, revision, value, try_cast(split_part(age_group, '-', 1) as integer) as youngest,
            try_cast(split_part(age_group, '-', -1) as integer) - youngest + 1 as width
        from wpp where series = 'population' and sex = 'female' and value is not null
    ),
    projected as (
        select country, country as area_id, year, 'all' as women, 'wpp' as origin,
            sum(value order by youngest) as population
        from ages where youngest >= 15 and youngest + width <= 50
        group by country, year, revision, width having sum(width) = 35
        qualify rank() over (partition by country order by revision desc, width desc) = 1
    )
    select * from (from given union all by name from routine union all by name from projected)
    where population > 0 and list_contains($countries, country)
    qualify rank() over (partition by country, area_id, women order by origin) = 1
    order by all"""


def women_of(sql: duckdb.DuckDBPyConnection, countries: list[str]) -> pd.DataFrame:
    """country, area_id, year, women, origin and population, from a connection with WOMEN_INPUTS.

    A series comes whole from the first of fp_population, the HMIS and WPP that has it, since a change of
    source would show as a change in use.
    """
    return frame_from_arrow(sql.sql(_WOMEN, params={"countries": countries or [""]}).to_arrow_table())
