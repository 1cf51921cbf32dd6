"""All that is known of each area's live births, side by side, for the years that routine data reach."""

import pandas as pd

from ....schemas.settings import MethodSettings
from ...hmis.queries import Connection, fetch, prepare, query

# Evidence of one group shares its errors.
GROUP_OF = {
    **dict.fromkeys(["anc1", "dtp1", "bcg"], "services"),
    **dict.fromkeys(["hmis", "reported", "prorated_population", "prorated_under5"], "population"),
    **dict.fromkeys(["wpp", "survey_cbr", "abbreviated_projection"], "population"),
    **dict.fromkeys(["crvs", "projection", "census"], "births"),
}
SERVICES = [kind for kind, group in GROUP_OF.items() if group == "services"]


def prepare_choices(sql: Connection, settings: MethodSettings) -> None:
    prepare(sql, settings.hmis)
    for name in ("national_method", "area_method"):
        sql.execute(f"set variable {name} = ?::varchar", [getattr(settings.population, name)])


def gather_evidence(sql: Connection) -> pd.DataFrame:
    """One row per area and year, with the births of each kind in `GROUP_OF` and the SD of their logarithm.

    The connection holds `areas`, `guide_targets`, `hmis_births`, `hmis_areas` and `chain_factors`.
    """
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
            select country, area_id, year, max(routine_year) as routine_year, {columns}
            from evidence
            group by all
        ) using (country, area_id, year)
        order by country, area_id, year""",
    )
