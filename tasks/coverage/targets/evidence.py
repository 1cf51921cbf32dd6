"""All that is known of each area's live births in each year, side by side."""

import pandas as pd

from ....schemas.settings import MethodSettings
from ...common.queries import Connection, create_lookup, fetch, query
from ...hmis.denominators import SERVICES as SERVICE_SETTINGS
from ...hmis.queries import prepare

# Evidence of one group shares its errors.
GROUP_OF = {
    **dict.fromkeys(["anc1", "dtp1", "bcg"], "services"),
    **dict.fromkeys(["hmis", "reported", "prorated_population", "prorated_under5"], "population"),
    **dict.fromkeys(["prorated_best_ages", "wpp", "survey_cbr", "abbreviated_projection"], "population"),
    **dict.fromkeys(["crvs", "projection", "census"], "births"),
}
SERVICES = [kind for kind, group in GROUP_OF.items() if group == "services"]


def prepare_choices(sql: Connection, settings: MethodSettings) -> None:
    prepare(sql, settings.hmis)
    for name in ("national_method", "area_method"):
        sql.execute(f"set variable {name} = ?::varchar", [getattr(settings.population, name)])


def gather_evidence(sql: Connection) -> pd.DataFrame:
    """One row per area and year: the guide's proposals and, in the years that routine data reach, the births
    of each kind in `GROUP_OF` with the SD of their logarithm.

    The connection holds the tables that the step reads, and `chain_factors`.
    """
    coverages = [(kind, parameter) for kind, (parameter, _) in SERVICE_SETTINGS.items()]
    create_lookup(sql, "service_coverages", {"kind": "text", "parameter": "text"}, coverages)
    sql.execute(query(__file__, "roll"))
    sql.execute(query(__file__, "evidence"))
    columns = ", ".join(
        f"max(value) filter (kind = '{kind}') as {kind}, max(log_sd) filter (kind = '{kind}') as {kind}_sd"
        for kind in GROUP_OF
    )
    return fetch(
        sql,
        f"""
        from roll
        left join (
            select
                country, area_id, year, max(routine_year) as routine_year,
                max(routine_year) filter (kind <> 'hmis') as service_year,
                max(routine_year) filter (kind = 'hmis') as hmis_year,
                bool_or(is_surveyed) as is_surveyed, bool_or(is_raised) as is_raised,
                max(children_year) as children_year,
                max(census_year) as census_year, max(census_total_sd) as census_total_sd, {columns}
            from evidence
            group by all
        ) using (country, area_id, year)
        order by country, area_id, year""",
    )
