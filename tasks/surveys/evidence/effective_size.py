"""How precise a share is, as the size of a simple random sample that would be as precise."""

from statistics import NormalDist

import numpy as np
import pandas as pd

from ....schemas.settings.survey_evidence import SurveyEvidenceSettings
from ....schemas.tables.evidence import PRECISIONS
from ...common.frames import positive

_Z = NormalDist().inv_cdf(0.975)


def with_effective_size(rows: pd.DataFrame, settings: SurveyEvidenceSettings) -> pd.DataFrame:
    """Adds `effective_n` and `precision_from`: the first of se, interval, n and default that the row has."""
    share, n = rows["estimate"], positive(rows["n"])
    # A share of 0 or 1 has a standard error of 0 in a sample of any size.
    spread, se = positive(share * (1 - share)), positive(rows["se"])
    width = positive(rows["ci_high"] - rows["ci_low"])
    wilson_at_edge = positive(_Z**2 * (1 - width) / width)
    is_nation = rows["area_id"] == rows["country"]
    sizes = np.column_stack(
        [
            spread / se**2,
            (spread / (width / (2 * _Z)) ** 2).fillna(wilson_at_edge),
            n / settings.design_effect,
            np.where(is_nation, settings.national_effective_n, settings.area_effective_n),
        ]
    )
    first = np.argmax(~np.isnan(sizes), axis=1)
    size, basis = np.fmin(sizes[np.arange(len(rows)), first], n), np.array(PRECISIONS)[first]
    implied = pd.Series(np.sqrt(spread / size)).where(basis != "default")
    return rows.assign(effective_n=size, precision_from=basis, se=se.fillna(implied))
