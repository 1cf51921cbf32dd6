"""`target_population`: the guide's rows, those from routine data, and the one that is preferred."""

from dataclasses import dataclass

import pandas as pd
from duckdb import DuckDBPyRelation

from ....schemas.settings import MethodSettings
from ....schemas.sql import SQL_TYPES
from ...common.queries import Connection, create_lookup, keep, query
from .combined import combine
from .evidence import GROUP_OF, gather_evidence, prepare_choices
from .families import ALL_EVIDENCE
from .jumps import preferred_jumps

_SETTLED = {
    **dict.fromkeys(["country", "area_id", "left_out", "parent_area_id", "doubt", "meets_method"], "text"),
    **dict.fromkeys(["method", "infants_method", "births_name", "infants_name"], "text"),
    **dict.fromkeys(["combined_births", "combined_infants", "combined_sd", "low", "high"], "number"),
    **dict.fromkeys(["by_services", "by_population", "service_year", "routine_year", "scale"], "number"),
    **dict.fromkeys(["births_ratio", "infants_ratio", "bend", "meets_year", "second_year"], "number"),
    **dict.fromkeys(["is_member", "is_scaled", "is_complete", "is_asked_for", "has_cohort"], "boolean"),
    **dict.fromkeys(["unseen", "census_year", "children_year"], "number"),
    **dict.fromkeys(["is_guessed", "is_raised", "is_territory", "has_own_coverage"], "boolean"),
    **dict.fromkeys(["is_part_of_births", "is_part_of_infants"], "boolean"),
    **dict.fromkeys(["year", "family"], "integer"),
}


@dataclass(frozen=True)
class Targets:
    rows: DuckDBPyRelation
    combined_without: DuckDBPyRelation
    checks: DuckDBPyRelation


def target_population(sql: Connection, factors: pd.DataFrame, settings: MethodSettings) -> Targets:
    """`factors` are those of `chain_factors`. The connection holds the tables that the step reads."""
    prepare_choices(sql, settings)
    sql.execute("set variable doubt_share_pct = ?", [settings.areas.doubt_share_pct])
    keep(sql, "chain_factors", factors)
    evidence = gather_evidence(sql)
    checks = [
        query(__file__, name) for name in ("target_checks", "doubt_checks", "size_checks", "share_checks")
    ]
    if len(evidence):
        settled = combine(evidence, settings.hmis, settings.population)
        _keep_settled(sql, settled)
        if len(jumps := preferred_jumps(settled, settings.population)):
            keep(sql, "jumps", jumps)
            checks.append("from jumps")
    else:
        create_lookup(sql, "settled", _SETTLED | {"evidence": "text"}, [])
    sql.execute(f"create or replace temp view choices as from settled where left_out = '{ALL_EVIDENCE}'")
    for stage in ("estimates", "judged"):
        sql.execute(query(__file__, stage))
    without = sql.sql(
        f"""
        select country, area_id, year, left_out as indicator, combined_births as births,
            combined_infants as surviving_infants, combined_sd as log_sd,
            sentence('pooled.evidence', struct_pack(parts := evidence)) as evidence,
            combined_births * low as ci_low, combined_births * high as ci_high
        from settled
        where left_out <> '{ALL_EVIDENCE}' and combined_births is not null"""
    )
    all_checks = " union all by name ".join(f"({text})" for text in checks)
    return Targets(sql.sql(query(__file__, "chain_targets")), without, sql.sql(all_checks))


def _keep_settled(sql: Connection, settled: pd.DataFrame) -> None:
    """Leaves the table `settled`, whose `evidence` is the parts of a sentence."""
    weights = {kind: settled[f"weight_{kind}"] for kind in GROUP_OF if f"weight_{kind}" in settled}
    keep(sql, "weighed", settled[list(_SETTLED)].assign(**weights))
    parts = [
        f"if({kind} > 0, sentence('pooled.kind', "
        f"struct_pack(kind := '{kind}', weight_pct := round(100 * {kind})::int)), '')"
        for kind in weights
    ]
    parts.append(
        "if(routine_year <> year, sentence('pooled.carried', struct_pack(year := routine_year)), '')"
    )
    columns = ", ".join(f"{name}::{SQL_TYPES[kind]} as {name}" for name, kind in _SETTLED.items())
    sql.execute(
        f"create or replace temp table settled as "
        f"select {columns}, if(is_guessed, sentence('pooled.typical'), concat({', '.join(parts)})) as evidence "
        "from weighed"
    )
