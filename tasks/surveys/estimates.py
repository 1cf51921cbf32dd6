"""All that one household survey gives, and what it cannot."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ...schemas.tables.surveys import SURVEY_ESTIMATES
from . import csection, mortality
from .engine import ratios, tabulate
from .engine.intervals import share_interval, t_quantile
from .fertility import ASFR_CODES, FertilityTotals, estimate_fertility, fertility_totals, with_population
from .precision import estimate_with_se
from .published_rows import Estimates
from .survey import Cases, HouseholdSurvey, Unavailable

LIST_INDICATOR = "csection_coverage_list"
CSECTION_INDICATORS = ("csection_5y", "csection")  # the longer period first, for its larger sample


@dataclass
class SurveyResults:
    """Rows of `survey_estimates` and `csection_coverage`, and why each absent figure is absent."""

    estimates: list[pd.DataFrame] = field(default_factory=list)
    csection: list[pd.DataFrame] = field(default_factory=list)
    cases: dict[str, Cases] = field(default_factory=dict)
    unavailable: dict[str, Unavailable] = field(default_factory=dict)

    @property
    def table(self) -> pd.DataFrame:
        """All the estimates, with the columns of `survey_estimates`."""
        rows = pd.concat(self.estimates, ignore_index=True) if self.estimates else pd.DataFrame()
        return rows.reindex(columns=SURVEY_ESTIMATES.names)

    @contextmanager
    def attempt(self, *subjects: str) -> Iterator[None]:
        try:
            yield
        except Unavailable as reason:
            self.unavailable |= dict.fromkeys(subjects, reason)


def estimate_survey(survey: HouseholdSurvey, csection_need: float = 0.125) -> SurveyResults:
    results = SurveyResults()
    cases = results.cases
    survey.scan()
    for code in survey.indicators:
        with results.attempt(code):
            cases[code] = survey.cases(code)
    blocks: list[Estimates] = list(_estimate_shares(survey, cases))

    fertility: dict[str, FertilityTotals] = {}
    with results.attempt("tfr", "cbr", *ASFR_CODES):
        fertility["tfr"] = fertility_totals(survey)
        blocks.append(estimate_fertility(survey, fertility["tfr"]))
        with results.attempt("cbr"):
            fertility["cbr"] = with_population(survey, fertility["tfr"])
            blocks.append(estimate_fertility(survey, fertility["cbr"], birth_rate=True))
    with results.attempt(*mortality.CODES):
        blocks.append(mortality.estimate_mortality(survey))
    results.estimates += [block.rows(survey) for block in blocks]

    for weighting in csection.WEIGHTINGS:
        with results.attempt(f"csection_coverage_{weighting}"):
            _add_csection(results, survey, fertility, weighting, csection_need)
    return results


def _add_csection(
    results: SurveyResults,
    survey: HouseholdSurvey,
    fertility: dict[str, FertilityTotals],
    weighting: str,
    need: float,
) -> None:
    code = next((code for code in CSECTION_INDICATORS if code in results.cases), "csection")
    births = results.cases.get(code) or survey.cases(code)
    if weighting not in fertility:
        raise results.unavailable[weighting]
    rows = csection.from_records(survey, births, fertility[weighting], weighting, need)
    rows = rows.assign(**survey.key, weighting=weighting, rate_indicator=code)
    results.csection.append(rows)
    if weighting == "tfr":
        sources = ",".join(dict.fromkeys([births.source_id, *fertility[weighting].source_ids]))
        middle = survey.fieldwork.mean - (births.definition.months or (0, 0))[1] / 24
        total = rows[rows["subgroup"] == "all"]
        results.estimates.append(
            total.assign(indicator=LIST_INDICATOR, reference_year=middle, source_ids=sources)
        )


def _estimate_shares(survey: HouseholdSurvey, cases: Mapping[str, Cases]) -> Iterator[Estimates]:
    """Coverage indicators: for each file, all its indicators, areas and subgroups in one pass."""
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
