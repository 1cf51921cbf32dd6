"""The three kinds of survey figure, in one layout. A `report` is one survey as one kind of input names it."""

import numpy as np
import pandas as pd

from ....schemas.settings.hmis import USUAL_TARGETS
from ....schemas.settings.survey_evidence import SURVEYED, SurveyEvidenceSettings
from ...common.frames import looked_up, stacked
from ...common.indicators import SURVEYED_AS

# In the order of preference, among figures whose precision is equally well known.
ORIGINS = ("survey_estimates", "survey_results", "published_estimates")
REPORT = ["country", "origin", "source", "given_year", "own_id"]
GIVEN_AT = ["source_id", "source_sheet", "source_row"]
_NUMBERS = ["estimate", "se", "n", "ci_low", "ci_high", "reference_year"]
_COLUMNS = [*REPORT, "area_id", "indicator", *GIVEN_AT, "status", "is_partial", *_NUMBERS]


def from_records(
    estimates: pd.DataFrame, surveys: pd.DataFrame, settings: SurveyEvidenceSettings
) -> pd.DataFrame:
    """Our own estimates, dated by the children's mean date of birth and their age at the service."""
    rows = estimates[(estimates["subgroup"] == "all") & estimates["indicator"].isin(SURVEYED)]
    programme, interviews = (
        looked_up(rows, surveys, ["survey_id"], name) for name in ("programme", "fieldwork_mean")
    )
    # An indicator that the settings define has the date of the interviews, which says nothing of the births.
    births = rows["reference_year"].mask(rows["reference_year"] >= interviews)
    ages = rows["indicator"].map({code: settings.age_at(code) for code in USUAL_TARGETS}).astype(float)
    return rows.assign(
        origin="survey_estimates",
        source=programme.map({"dhs": "DHS", "mics": "MICS"}).fillna(rows["survey_id"]),
        own_id=rows["survey_id"],
        source_id=rows["survey_id"],
        reference_year=np.floor(births + ages / 12),
    )


def from_reports(results: pd.DataFrame) -> pd.DataFrame:
    return results.assign(origin="survey_results", own_id="")


def from_fastr(published: pd.DataFrame) -> pd.DataFrame:
    rows = published[published["is_survey"].fillna(False).astype(bool)]
    return rows.assign(
        origin="published_estimates", source=rows["survey"].fillna(""), own_id="", estimate=rows["value"]
    )


def of_coverage(*kinds: pd.DataFrame) -> pd.DataFrame:
    """All the shares of coverage, with a number for each report."""
    rows = stacked(kind.rename(columns={"year": "given_year"}).reindex(columns=_COLUMNS) for kind in kinds)
    rows = rows.astype(dict.fromkeys(_NUMBERS, float))
    rows = rows[rows["indicator"].isin(SURVEYED) & rows["estimate"].between(0, 1)]
    return rows.assign(
        indicator=rows["indicator"].replace(SURVEYED_AS), report=rows.groupby(REPORT).ngroup()
    ).reset_index(drop=True)
