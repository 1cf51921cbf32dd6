"""WUENIC's and official estimates: published in their newest revision, and compared with ours."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...schemas.settings.references import ReferenceSettings
from ...schemas.tables.core import CHECKS
from ...schemas.tables.coverage_estimates import COVERAGE_ESTIMATES
from ...schemas.tables.evidence import REFERENCE_COVERAGE, REFERENCE_ESTIMATES
from ..common.explanation import Evidence, Explanation
from ..common.indicators import SURVEYED_AS
from ..common.step import Results, Step, StepInputs
from ..common.wording.sentences import sentence

Row = Mapping[str, Any]

CHECK = "reference_agreement"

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


def compare_references(inputs: StepInputs) -> Results:
    references, ours = (
        inputs.sql.sql(f"select * from {table.name} where area_id = country").df()
        for table in (REFERENCE_COVERAGE, COVERAGE_ESTIMATES)
    )
    return {CHECKS: agreement(references, ours, inputs.settings.references)}


def agreement(references: pd.DataFrame, ours: pd.DataFrame, settings: ReferenceSettings) -> pd.DataFrame:
    """One row of `checks` for each nation and source, on its estimate that lies furthest from our interval."""
    pairs = _pairs(references, ours)
    last_year = pairs.groupby(["country", "source"])["year"].transform("max")
    pairs = pairs[pairs["year"] > last_year - settings.years]
    beyond = np.maximum(pairs["ci_low"] - pairs["reference"], pairs["reference"] - pairs["ci_high"])
    pairs = pairs.assign(statistic=np.round(100 * beyond, 9))
    pairs = pairs.sort_values(["statistic", "year", "indicator"], ascending=[False, False, True])
    records, places = pairs.to_dict("records"), pairs.groupby(["country", "source"]).indices
    return pd.DataFrame([_summary([records[at] for at in rows], settings) for rows in places.values()])


def _pairs(references: pd.DataFrame, ours: pd.DataFrame) -> pd.DataFrame:
    """WUENIC's pol3 meets our pol3, or else our opv3."""
    theirs = references.rename(columns={"estimate": "reference"})
    as_surveyed = theirs.assign(code=theirs["indicator"].replace(SURVEYED_AS))
    both = pd.concat([theirs.assign(code=theirs["indicator"]), as_surveyed])
    ours = ours[["country", "year", "indicator", "estimate", "ci_low", "ci_high"]]
    pairs = both.merge(ours.rename(columns={"indicator": "code"}), on=["country", "year", "code"])
    return pairs.drop_duplicates(["country", "year", "indicator", "source"])


def _summary(rows: list[dict[Any, Any]], settings: ReferenceSettings) -> dict[str, Any]:
    worst = rows[0]
    apart = [row["indicator"] for row in rows if row["statistic"] > settings.margin_points]
    row = {
        "country": worst["country"],
        "year": worst["year"],
        "check_name": CHECK,
        "subject": worst["source"],
        "value": 100 * worst["estimate"],
        "reference": 100 * worst["reference"],
        "statistic": max(worst["statistic"], 0),
        "threshold": settings.margin_points,
    }
    if not apart:
        return row | {"status": "pass"}
    extent = sentence(
        "reference_agreement.extent",
        compared=len(rows),
        apart=len(apart),
        margin=settings.margin_points,
        indicators=sorted(set(apart)),
    )
    figures = {
        name: worst[name] for name in ("indicator", "year", "reference", "estimate", "ci_low", "ci_high")
    }
    message = sentence(f"reference_agreement.{worst['source']}", extent=extent, **figures)
    side = "above" if worst["reference"] > worst["estimate"] else "below"
    return row | {"status": "flag", "cause": f"{worst['source']}_{side}", "message": message}


def explain_check(row: Row) -> Explanation | None:
    if row["check_name"] != CHECK:
        return None
    where = {"area_id": row["area_id"], "year": row["year"]}
    return Explanation(
        "statistic = the points by which the source's furthest estimate (reference) lies outside the interval "
        "of ours (value), over all indicators and its latest years.",
        [
            Evidence(REFERENCE_COVERAGE, where | {"source": row["subject"]}),
            Evidence(COVERAGE_ESTIMATES, where),
        ],
    )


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
AGREEMENT_STEP = Step(
    CHECK,
    reads=(REFERENCE_COVERAGE, COVERAGE_ESTIMATES),
    writes=(CHECKS,),
    compute=compare_references,
    sections=("references",),
    needs_any=(REFERENCE_COVERAGE,),
)
