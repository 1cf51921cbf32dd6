"""The stages of administrative coverage, in order. Each is a file of SQL that leaves a table of its name."""

from dataclasses import dataclass

import pandas as pd
from duckdb import DuckDBPyRelation

from ....schemas.settings import MethodSettings
from ....schemas.settings.hmis import USUAL_TARGETS, HmisSettings
from ....schemas.tables.coverage import ADMIN_COVERAGE
from ...areas.sums import sum_over_areas
from ...common.queries import Connection, create_lookup, keep, query
from ...hmis import queries
from ...hmis.denominators import SERVICES
from ..targets.evidence import prepare_choices
from ..targets.groups import target_groups
from ..targets.preference import FALLBACK_ORDER, MADE_FROM_SERVICES
from .notes import note_expression

_STAGES = (
    "counts",
    "methods",
    "cohort_parts",
    "pairs",
    "denominators",
    "choice",
    "division",
    "surveys",
    "remarks",
)
_CHECKS = ("checks", "cohort_checks", "dose_checks")
# The doses of a series share one denominator, so that their coverages differ as their counts do.
_SERIES = {"dtp1": "dtp", "dtp3": "dtp"}


@dataclass(frozen=True)
class Coverage:
    rows: DuckDBPyRelation
    ratios: DuckDBPyRelation
    checks: DuckDBPyRelation


def admin_coverage(sql: Connection, factors: pd.DataFrame, settings: MethodSettings) -> Coverage:
    """`factors` are those of `chain_factors`. The connection holds the tables that the step reads."""
    prepare_choices(sql, settings)
    keep(sql, "chain_factors", factors)
    _declare_methods(sql)
    _declare_targets(sql, settings)
    create_lookup(
        sql, "stated_coverage", {"indicator": "text", "value": "number"}, list(_stated(settings.hmis).items())
    )
    sql.execute(query(queries.__file__, "survey_figures"))
    _sum_programme(sql)
    for stage in _STAGES:
        sql.execute(query(__file__, stage))
    columns = ", ".join(name for name in ADMIN_COVERAGE.names if not name.startswith("note"))
    sql.execute(
        f"create or replace temp table coverage as select {columns}, {note_expression()} as note from remarks"
    )
    checks = " union all by name ".join(f"({query(__file__, name)})" for name in _CHECKS)
    return Coverage(sql.table("coverage"), sql.sql(query(__file__, "ratios")), sql.sql(checks))


def _declare_methods(sql: Connection) -> None:
    sql.execute("set variable fallback_order = ?", [list(FALLBACK_ORDER)])
    sql.execute("set variable made_from_services = ?", [list(MADE_FROM_SERVICES)])
    sql.execute(
        "create or replace temp macro fallback_position(method) as "
        "coalesce(list_position(getvariable('fallback_order'), method), len(getvariable('fallback_order')) + 1)"
    )


def _sum_programme(sql: Connection) -> None:
    """Leaves `programme_counts`: the programme's rows, and their sums for the areas above that have none."""
    sql.execute(query(__file__, "programme_parts"))
    sum_over_areas(
        sql, "programme_sums", "from programme_parts", ["indicator", "measure"], due="from programme_due"
    )
    sql.execute(query(__file__, "programme_sums"))


def _declare_targets(sql: Connection, settings: MethodSettings) -> None:
    """Countdown divides early doses by infants who survive a month; the guide, a year."""
    guides = target_groups(settings)
    countdowns = guides | USUAL_TARGETS | settings.hmis.targets
    sql.execute("set variable births_vaccines = ?", [settings.population.births_vaccines])
    rows = [(code, _SERIES.get(code, code), countdowns[code], group) for code, group in guides.items()]
    columns = ["indicator", "series", "countdown_target", "guide_target"]
    create_lookup(sql, "served", dict.fromkeys(columns, "text"), rows)


def _stated(settings: HmisSettings) -> dict[str, float]:
    """The survey coverage that the user has typed in. A default is no survey's."""
    typed = {
        code: getattr(settings, name)
        for code, (name, _) in SERVICES.items()
        if name in settings.model_fields_set
    }
    return typed | settings.survey_coverage
