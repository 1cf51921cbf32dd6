"""Estimates by domain, laid out as rows of `survey_estimates`."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...schemas.tables.surveys import SUBGROUPS
from .engine import Floats
from .precision import sample_status
from .survey import HouseholdSurvey

FIGURES = ["estimate", "se", "ci_low", "ci_high", "se_jackknife"]


@dataclass(frozen=True, eq=False)
class Estimates:
    """Arrays [domains, indicators], or what broadcasts to that, with domains as `SurveyFile` numbers them."""

    indicators: Sequence[str]
    estimate: Floats
    se: Floats
    limits: tuple[Floats, Floats]
    n: Floats
    reference_year: Floats | float
    source_ids: Sequence[str]
    se_jackknife: Floats | float = np.nan

    def rows(self, survey: HouseholdSurvey) -> pd.DataFrame:
        """A domain with no cases has no row."""
        n = np.broadcast_to(self.n, self.estimate.shape)
        domain, indicator = np.nonzero(n)
        area, subgroup = np.divmod(domain, len(SUBGROUPS))
        columns = [self.estimate, self.se, *self.limits, self.se_jackknife, self.reference_year, n]
        rows = pd.DataFrame(
            {
                name: np.broadcast_to(values, n.shape)[domain, indicator]
                for name, values in zip([*FIGURES, "reference_year", "n"], columns, strict=True)
            }
        )
        status = sample_status(rows["n"], survey.method)
        rows.loc[status == "suppressed", FIGURES] = np.nan
        return rows.assign(
            country=survey.country,
            area_id=np.array([survey.country, *(region.area_id for region in survey.regions)])[area],
            year=survey.year,
            survey_id=survey.survey_id,
            indicator=np.array(self.indicators)[indicator],
            subgroup=np.array(SUBGROUPS)[subgroup],
            n=rows["n"].astype(int),
            status=np.where((status != "suppressed") & rows["ci_low"].isna(), "undefined", status),
            source_ids=",".join(dict.fromkeys(self.source_ids)),
        )
