"""What an estimate of coverage rests on."""

from collections.abc import Mapping
from typing import Any

from ....schemas.tables.core import AREAS
from ....schemas.tables.coverage import ADMIN_COVERAGE, TARGET_POPULATION
from ....schemas.tables.coverage_estimates import COVERAGE_ESTIMATES
from ....schemas.tables.evidence import SURVEY_EVIDENCE
from ...common.explanation import Evidence, Explanation, Lookup

Row = Mapping[str, Any]


def explain_estimate(row: Row) -> Explanation:
    place = {"area_id": row["area_id"]}
    series = place | {"indicator": row["indicator"]}
    used = place if row["status"] == "indirect" else series
    is_nation = row["area_id"] == row["country"]
    rests_on_areas = is_nation and row["status"] != "no_survey" and row["main_survey"] is None
    evidence = [
        Evidence(SURVEY_EVIDENCE, used, with_areas_below=rests_on_areas),
        Evidence(ADMIN_COVERAGE, used | {"year": row["year"], "is_preferred": True}),
    ]
    if not is_nation:
        above = {"area_id": Lookup(AREAS, "parent_area_id", place), "year": row["year"]}
        evidence.append(Evidence(COVERAGE_ESTIMATES, series | above))
    formula = (
        f"Φ(x), where x is fitted to surveys and counts over years, areas and indicators. Weights: "
        f"{row['evidence']}. A count has a bias of its own, and is divided by a denominator made from no service."
        " Of the counts, this year's are shown"
    )
    if row["unreached"] is not None:
        formula += f". unreached = (1 - estimate) x the preferred {row['target']}"
        target = {"year": row["year"], "target": row["target"], "is_preferred": True}
        evidence.append(Evidence(TARGET_POPULATION, place | target))
    return Explanation(formula, evidence)


def explain_check(row: Row) -> Explanation | None:
    if row["check_name"] != "count_survey_conflict":
        return None
    series = {"area_id": row["area_id"], "indicator": row["subject"]}
    return Explanation(
        "(count / a denominator made from no service - the survey's share) / the SD of both errors together",
        [Evidence(SURVEY_EVIDENCE, series), Evidence(ADMIN_COVERAGE, series | {"year": row["year"]})],
    )
