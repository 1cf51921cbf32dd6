"""Where an area, its boundary and the findings on its name came from."""

from collections.abc import Mapping
from typing import Any

from ...schemas.tables.core import AREA_DEFINITIONS, AREA_MENTIONS, AREAS, BOUNDARIES, CHECKS
from ..common.explanation import Evidence, Explanation

MATCHING = (
    "Areas are matched by code, by name (apart from case, accents, spacing and words such as County) or by "
    "an alias, and never by likeness."
)


def explain_area(row: Mapping[str, Any]) -> Explanation:
    named = {"area": row["area"]}
    return Explanation(MATCHING, [Evidence(AREA_DEFINITIONS, named), Evidence(AREA_MENTIONS, named)])


def explain_finding(row: Mapping[str, Any]) -> Explanation | None:
    is_ours = row["check_name"] in ("area_name", "area_parent", "area_spellings")
    return explain_area({"area": row["subject"]}) if is_ours else None


EXPLAINERS = {AREAS: explain_area, BOUNDARIES: explain_area, CHECKS: explain_finding}
