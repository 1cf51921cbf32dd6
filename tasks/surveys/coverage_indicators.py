"""Coverage indicators: for each file, all its indicators, areas and subgroups in one pass."""

from collections.abc import Iterator, Mapping

import numpy as np

from .engine import ratios, tabulate
from .engine.intervals import share_interval, t_quantile
from .precision import estimate_with_se
from .published_rows import Estimates
from .survey import Cases, HouseholdSurvey


def estimate_shares(survey: HouseholdSurvey, cases: Mapping[str, Cases]) -> Iterator[Estimates]:
    for file in survey.files:
        own = {code: one for code, one in cases.items() if one.file is file}
        if not own:
            continue
        values = np.column_stack(
            [*(one.is_covered for one in own.values()), *(one.in_need for one in own.values())]
        )
        totals = tabulate(file.sample, values, file.domains)
        estimate, se = estimate_with_se(totals, ratios, survey.method, survey.rng(file.part))
        n = file.domains.sums(values[:, len(own) :])
        quantile = t_quantile(survey.method.z, totals.degrees_of_freedom)[:, None]
        times = np.array([_reference_year(survey, one) for one in own.values()])
        yield Estimates(
            list(own), estimate, se, share_interval(estimate, se, n, quantile), n, times, [file.source_id]
        )


def _reference_year(survey: HouseholdSurvey, cases: Cases) -> float:
    """Care around a birth, and vaccines, describe the time of the births."""
    months = cases.definition.months
    if months is None:
        return survey.fieldwork.mean
    age = np.nan_to_num(cases.file.numbers("age_months")[cases.in_need], nan=sum(months) / 2)
    return survey.fieldwork.mean - float(np.average(age, weights=cases.sample.weight)) / 12
