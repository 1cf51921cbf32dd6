"""Where an area, its boundary and the findings on its name and dates came from."""

from collections.abc import Mapping
from typing import Any

from ...schemas.tables.core import AREA_DEFINITIONS, AREA_MENTIONS, AREAS, BOUNDARIES, CHECKS
from ...schemas.tables.family_planning import FP_SERVICES
from ...schemas.tables.hmis_inputs import HMIS_VALUES
from ...schemas.tables.population_inputs import BIRTHS, PROGRAMME
from ..common.explanation import Evidence, Explanation

MATCHING = (
    "Areas are matched by code, by name (apart from case, accents, spacing and words such as County) or by "
    "an alias, and never by likeness."
)


def explain_area(row: Mapping[str, Any]) -> Explanation:
    named = {"area": row["area"]}
    evidence = [Evidence(AREA_DEFINITIONS, named), Evidence(AREA_MENTIONS, named)]
    if row.get("has_inferred_dates"):
        finding = Evidence(CHECKS, {"area_id": row["area_id"], "check_name": "area_change"})
        return Explanation(f"{MATCHING} Its dates were inferred from the data.", [*evidence, finding])
    return Explanation(MATCHING, evidence)


def explain_finding(row: Mapping[str, Any]) -> Explanation | None:
    if row["check_name"] == "area_share_in_doubt":
        causes = ["area_change", "area_change_unclear", "area_newcomer", "area_size_unknown"]
        return Explanation(row["message"], [Evidence(CHECKS, {"check_name": causes})])
    if row["check_name"] in ("area_change", "area_change_unclear", "area_newcomer"):
        own = {"area_id": row["area_id"]}
        tables = (HMIS_VALUES, PROGRAMME, BIRTHS, FP_SERVICES)
        return Explanation(row["message"], [Evidence(table, own, with_areas_below=True) for table in tables])
    is_ours = row["check_name"] in ("area_name", "area_parent", "area_spellings")
    return explain_area({"area": row["subject"]}) if is_ours else None


EXPLAINERS = {AREAS: explain_area, BOUNDARIES: explain_area, CHECKS: explain_finding}
