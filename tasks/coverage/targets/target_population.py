"""`target_population`: the guide's rows, those from routine data, and the one that is preferred."""

from dataclasses import dataclass

import pandas as pd
from duckdb import DuckDBPyRelation

from ....schemas.settings import MethodSettings
from ...hmis.queries import Connection, create_lookup, keep, query
from .combined import combine
from .evidence import GROUP_OF, gather_evidence, prepare_choices
from .shares import ALL_EVIDENCE

_SETTLED = {
    **dict.fromkeys(["country", "area_id", "left_out", "parent_area_id", "guide_method", "method"], "text"),
    **dict.fromkeys(["combined_births", "combined_infants", "combined_sd"], "number"),
    **dict.fromkeys(["scale", "births_ratio", "infants_ratio"], "number"),
    **dict.fromkeys(["is_member", "is_scaled", "is_complete"], "boolean"),
    "year": "integer",
}


@dataclass(frozen=True)
class Targets:
    rows: DuckDBPyRelation
    combined_without: DuckDBPyRelation
    checks: DuckDBPyRelation


def target_population(sql: Connection, factors: pd.DataFrame, settings: MethodSettings) -> Targets:
    """`factors` are those of `chain_factors`. The connection holds the tables that the step reads."""
    prepare_choices(sql, settings)
    keep(sql, "chain_factors", factors)
    evidence = gather_evidence(sql)
    if len(evidence):
        _keep_settled(sql, combine(evidence, settings.hmis))
    else:
        create_lookup(sql, "settled", _SETTLED | {"evidence": "text"}, [])
    sql.execute(f"create or replace temp view choices as from settled where left_out = '{ALL_EVIDENCE}'")
    sql.execute(query(__file__, "targets"))
    without = sql.sql(
        f"""
        select country, area_id, year, left_out as indicator, combined_births as births,
            combined_infants as surviving_infants, combined_sd as log_sd, evidence
        from settled
        where left_out <> '{ALL_EVIDENCE}' and combined_births is not null"""
    )
    return Targets(
        sql.sql(query(__file__, "chain_targets")), without, sql.sql(query(__file__, "target_checks"))
    )


def _keep_settled(sql: Connection, settled: pd.DataFrame) -> None:
    """Leaves the table `settled`, with the `evidence` in words."""
    kinds = [kind for kind in GROUP_OF if f"weight_{kind}" in settled]
    weights = {
        kind: settled[f"weight_{kind}"].where(settled["is_scaled"], settled[f"own_weight_{kind}"])
        for kind in kinds
    }
    keep(sql, "weighed", settled[[*_SETTLED, "routine_year"]].assign(**weights))
    words = ", ".join(f"if({kind} > 0, '{kind} ' || round(100 * {kind})::int || '%', null)" for kind in kinds)
    carried = "if(routine_year < year, 'with the routine data of ' || routine_year::int, null)"
    columns = f"{', '.join(_SETTLED)}, concat_ws(', ', {words}, {carried}) as evidence"
    sql.execute(f"create or replace temp table settled as select {columns} from weighed")
