"""The `readiness` table: every item and measure, by area and facility type, in one pass over a service."""

import numpy as np
import pandas as pd

from ..surveys.engine import Domains, Floats, divide, linearise_ratios, tabulate
from ..surveys.engine.intervals import effective_size, t_quantile, wilson
from .facilities import FacilitySurvey, Measure
from .methods.readiness import SHARE_SPREAD


def readiness_table(survey: FacilitySurvey, z: float) -> pd.DataFrame:
    everyone = np.ones(len(survey.kind))
    parts = []
    for name, service in survey.services.items():
        offers = {f"offers_{name}": Measure(service.offered.astype(float))}
        parts.append(_estimates(survey, offers, everyone, z).assign(service=name))
        if measures := {**service.measures, **service.items}:
            parts.append(_estimates(survey, measures, service.offered.astype(float), z).assign(service=name))
    files = survey.files
    table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    return table.assign(country=files.country, year=files.year, survey_id=files.survey_id)


def _estimates(survey: FacilitySurvey, measures: dict[str, Measure], among: Floats, z: float) -> pd.DataFrame:
    sample, domains, count = survey.sample, _areas_by_types(survey), len(measures)
    values = np.column_stack([measure.value * among for measure in measures.values()] + [among] * count)
    estimate, se = linearise_ratios(tabulate(sample, values, domains))
    estimate = np.clip(estimate, 0, 1)

    weight = sample.weight * among
    unsampled = 1 - sample.design.sampling_fraction[sample.design.stratum[sample.cluster]]
    n, total, squares = domains.sums(np.column_stack([among, weight, weight**2 * unsampled])).T[..., None]
    kish = np.where((squares == 0) & (total > 0), np.inf, divide(total**2, squares))

    # A share is never surer than its number of facilities allows. A score's variance is itself an estimate.
    is_share = np.array([measure.neutral_spread == SHARE_SPREAD for measure in measures.values()])
    size = effective_size(estimate, se**2, otherwise=kish)
    size = np.where(is_share, np.fmin(size, np.maximum(n, kish)), size)
    quantile = t_quantile(z, np.where(is_share | (n < 2), np.inf, n - 1))
    low, high = wilson(estimate, size, quantile)

    areas = [survey.files.country, *(region.area_id for region in survey.files.regions)]
    rows = pd.MultiIndex.from_product(
        [areas, ["all", *survey.types], list(measures)], names=["area_id", "facility_type", "measure"]
    )
    figures = {"estimate": estimate, "se": se, "ci_low": low, "ci_high": high, "n": n.repeat(count, axis=1)}
    return rows.to_frame(index=False).assign(**{name: column.ravel() for name, column in figures.items()})


def _areas_by_types(survey: FacilitySurvey) -> Domains:
    """Domains numbered row by row over [1 + regions, 1 + types]: the nation and all types come first."""
    shape = (1 + len(survey.files.regions), 1 + len(survey.types))
    area, kind = np.indices(shape).reshape(2, -1)
    of_cell = np.column_stack(
        [
            np.zeros_like(area),
            np.where(kind > 0, kind, -1),
            np.where(area > 0, area * shape[1], -1),
            np.where((area > 0) & (kind > 0), area * shape[1] + kind, -1),
        ]
    )
    return Domains((1 + survey.region) * shape[1] + 1 + survey.kind, of_cell, len(area))
