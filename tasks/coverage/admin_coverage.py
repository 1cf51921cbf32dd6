"""Administrative coverage: the programme's and the HMIS's counts over every denominator."""

import duckdb
import pandas as pd

from ...schemas.settings import MethodSettings
from ...schemas.settings.hmis import USUAL_TARGETS, HmisSettings
from ..hmis import queries
from ..hmis.denominators import SERVICES
from ..hmis.queries import Connection, create_lookup, fetch, keep, query
from ..population.programme import vaccine_targets
from .targets.evidence import prepare_choices
from .targets.preference import FALLBACK_ORDER


def admin_coverage(
    sql: Connection, factors: pd.DataFrame, settings: MethodSettings
) -> duckdb.DuckDBPyRelation:
    """`factors` are those of `chain_factors`. The connection holds the tables that the step reads."""
    prepare_choices(sql, settings)
    sql.execute("set variable fallback_order = ?", [FALLBACK_ORDER])
    keep(sql, "chain_factors", factors)
    _declare_targets(sql, settings)
    create_lookup(
        sql, "stated_coverage", {"indicator": "text", "value": "number"}, list(_stated(settings.hmis).items())
    )
    sql.execute(query(queries.__file__, "survey_figures"))
    _sum_programme(sql)
    sql.execute(query(__file__, "admin_inputs"))
    sql.execute(query(__file__, "admin_coverage"))
    return sql.table("coverage")


def check_coverage(sql: Connection) -> duckdb.DuckDBPyRelation:
    """Rows of `checks`, from a connection on which `admin_coverage` has run."""
    return sql.sql(query(__file__, "coverage_checks"))


def _sum_programme(sql: Connection) -> None:
    """Leaves `programme_counts`: the programme's rows, and their sums for the areas above that have none."""
    sql.execute(
        "create or replace temp table programme_counts as select country, area_id, year, "
        "vaccine as indicator, doses, nullif(target, 0) as own_target, false as is_summed "
        "from programme_series where doses is not null or target is not null"
    )
    deepest = fetch(
        sql, "select max(area_level) as level from areas semi join programme_counts using (country, area_id)"
    )
    for level in range(int(deepest["level"].fillna(0).iloc[0]), 0, -1):
        sql.execute(query(__file__, "programme_sums"), {"level": level})


def _declare_targets(sql: Connection, settings: MethodSettings) -> None:
    """Countdown divides early doses by infants who survive a month; the guide, a year."""
    guide = vaccine_targets(settings.population)
    rows = []
    for indicator, countdown in (guide | USUAL_TARGETS | settings.hmis.targets).items():
        usual = "surviving_infants" if countdown == "surviving_neonates" else countdown
        rows.append((indicator, countdown, settings.hmis.targets.get(indicator, guide.get(indicator, usual))))
    create_lookup(
        sql, "served", dict.fromkeys(["indicator", "countdown_target", "guide_target"], "text"), rows
    )


def _stated(settings: HmisSettings) -> dict[str, float]:
    """The survey coverage that the user has typed in. A default is no survey's."""
    typed = {
        code: getattr(settings, name)
        for code, (name, _) in SERVICES.items()
        if name in settings.model_fields_set
    }
    return typed | settings.survey_coverage
