"""WUENIC's and official estimates: published in their newest revision, and compared with ours."""

from collections.abc import Mapping
from typing import Any

from ...schemas.tables.evidence import REFERENCE_COVERAGE, REFERENCE_ESTIMATES
from ..common.explanation import Evidence, Explanation
from ..common.step import Results, Step, StepInputs

Row = Mapping[str, Any]

_NEWEST = """
    select
        country, area_id, year, indicator, source, least(estimate, 1) as estimate, revision,
        given.estimate > 1 as is_capped
    from reference_estimates as given
    where given.estimate is not null
    qualify revision = max(revision) over (partition by country, area_id, year, indicator, source)
"""


def publish_references(inputs: StepInputs) -> Results:
    return {REFERENCE_COVERAGE: inputs.sql.sql(_NEWEST)}


def explain_reference(row: Row) -> Explanation:
    where = {name: row[name] for name in ("area_id", "year", "indicator", "source", "revision")}
    formula = "The publisher's figure in the newest revision that has one, and at most 1."
    return Explanation(formula, [Evidence(REFERENCE_ESTIMATES, where)])


REFERENCE_STEP = Step(
    "reference_coverage",
    reads=(REFERENCE_ESTIMATES,),
    writes=(REFERENCE_COVERAGE,),
    compute=publish_references,
    needs_any=(REFERENCE_ESTIMATES,),
)
