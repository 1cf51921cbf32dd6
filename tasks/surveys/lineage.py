"""Where survey estimates and C-section coverage come from, for `healthcov explain`."""

from collections.abc import Mapping
from typing import Any

from ...schemas.tables.core import CHECKS
from ...schemas.tables.evidence import SURVEY_EVIDENCE, SURVEY_RESULTS
from ...schemas.tables.hmis_inputs import PUBLISHED_ESTIMATES
from ...schemas.tables.surveys import (
    CSECTION_COVERAGE,
    CSECTION_RATES,
    HOUSEHOLD_FILES,
    QUINTILES,
    SURVEY_ESTIMATES,
    SURVEY_INDICATORS,
    SURVEYS,
)
from ..common.explanation import Evidence, Explanation
from ..common.indicators import SURVEYED_AS
from .estimates import LIST_INDICATOR

Row = Mapping[str, Any]

SHARE = (
    "Σ weight × [numerator] / Σ weight over the records of the area and subgroup that meet the denominator. "
    "A blank or don't-know answer counts as no. Interval: Wilson's, on the effective sample size."
)
LIFE_TABLE = (
    "1,000 × (1 − Π (1 − deaths / children at risk)) over the age segments up to {}, in recent years."
)
RATES = {
    "asfr": "1,000 × births to women of the age group / the years that women lived in it, before the survey.",
    "tfr": "5 × the sum of the seven age-specific fertility rates from 15 to 49, per woman.",
    "cbr": "Σ age-specific fertility rate × women of that age / all persons, in the household roster.",
    "nmr": LIFE_TABLE.format("1 month"),
    "imr": LIFE_TABLE.format("12 months"),
    "u5mr": LIFE_TABLE.format("60 months"),
    "pnmr": "imr − nmr.",
}
CSECTION_TOTAL = (
    "Σ over wealth quintiles of weight × min(1, csection_rate / need), with weight = {0} / Σ {0}."
)
SURVEY_CHECKS = {
    "survey_indicator": "The indicator's definition, against the survey's files and their columns.",
    "survey_blanks": "statistic = per cent of those in need whose columns of the numerator are all blank.",
    "survey_files": "The dates and clusters of the survey's files, against one another.",
    "survey_settings": "The names under [household_surveys], against the surveys ingested.",
}
CSECTION_CHECKS = {
    "csection_coverage": "The five quintiles' figures that C-section coverage needs.",
    "csection_interval": "The sample sizes or standard errors that an interval needs.",
    "csection_source": "value is the C-section coverage published, and reference the one that it superseded.",
}
EFFECTIVE_N = {
    "se": "estimate × (1 − estimate) / se², and at most n",
    "interval": "estimate × (1 − estimate) / (the interval's width / 3.92)², and at most n",
    "n": "n / design_effect",
    "default": "national_effective_n or area_effective_n, since the file gives no precision",
}


def _estimate(row: Row) -> Explanation:
    files = Evidence(HOUSEHOLD_FILES, {"source_id": row["source_ids"].split(",")}, with_records=True)
    if row["indicator"] == LIST_INDICATOR:
        return Explanation(CSECTION_TOTAL.format("tfr"), [files])
    if formula := RATES.get("asfr" if row["indicator"].startswith("asfr_") else row["indicator"]):
        return Explanation(formula, [files])
    definition = Evidence(SURVEY_INDICATORS, {"survey_id": row["survey_id"], "indicator": row["indicator"]})
    return Explanation(SHARE, [definition, files])


def _definition(row: Row) -> Explanation:
    return Explanation(f"Of the {row['file']} where {row['denominator']}, those where {row['numerator']}.")


def _survey(row: Row) -> Explanation:
    files = Evidence(HOUSEHOLD_FILES, {"year": row["year"]}, with_records=True)
    return Explanation("Counted in the survey's files; the clusters are those of all of them.", [files])


def _csection(row: Row) -> Explanation:
    is_total = row["subgroup"] == "all"
    formula = CSECTION_TOTAL.format(row["weighting"]) if is_total else "min(1, csection_rate / need)."
    quintiles = list(QUINTILES) if is_total else row["subgroup"]
    if not row["survey_id"]:
        return Explanation(formula, [Evidence(CSECTION_RATES, {"year": row["year"], "quintile": quintiles})])
    where = {"area_id": row["area_id"], "survey_id": row["survey_id"], "subgroup": quintiles}
    indicators = [row["rate_indicator"], row["weighting"]]
    return Explanation(formula, [Evidence(SURVEY_ESTIMATES, where | {"indicator": indicators})])


def _evidence(row: Row) -> Explanation:
    formula = f"The survey's figure in `{row['origin']}`. effective_n = {EFFECTIVE_N[row['precision_from']]}."
    code = row["indicator"]
    codes = [code, *(given for given, surveyed in SURVEYED_AS.items() if surveyed == code)]
    where = {"area_id": row["area_id"], "indicator": codes}
    if row["origin"] == SURVEY_ESTIMATES.name:
        own = where | {"survey_id": row["survey_id"], "subgroup": "all"}
        return Explanation(formula, [Evidence(SURVEY_ESTIMATES, own)])
    table, name = (
        (SURVEY_RESULTS, "source")
        if row["origin"] == SURVEY_RESULTS.name
        else (PUBLISHED_ESTIMATES, "survey")
    )
    return Explanation(
        formula, [Evidence(table, where | {name: row["source"] or "", "year": row["given_year"]})]
    )


def _check(row: Row) -> Explanation | None:
    name, year = row["check_name"], {"year": row["year"]}
    if name in SURVEY_CHECKS:
        return Explanation(
            SURVEY_CHECKS[name], [Evidence(HOUSEHOLD_FILES, {} if name == "survey_settings" else year)]
        )
    if name == "survey_counted_once":
        years = {"year": [row["year"] - 1, row["year"], row["year"] + 1], "area_id": row["area_id"]}
        return Explanation(
            "statistic = the median gap, in points, between the figures that two reports of the survey both give.",
            [Evidence(SURVEY_RESULTS, years), Evidence(PUBLISHED_ESTIMATES, years | {"is_survey": True})],
        )
    if name == "survey_in_future":
        dated = {"year": int(row["reference"])}
        return Explanation(
            "value = the survey's last year of fieldwork or of service; reference = its year of fieldwork; "
            "threshold = the year of the refresh.",
            [
                Evidence(SURVEY_RESULTS, dated),
                Evidence(PUBLISHED_ESTIMATES, dated | {"is_survey": True}),
                Evidence(HOUSEHOLD_FILES, dated),
            ],
        )
    if name == "survey_dose_order":
        doses = year | {"area_id": row["area_id"], "indicator": row["subject"].split()[0].split("/")}
        return Explanation(
            "statistic = 100 x (value - reference): the later dose's coverage less the earlier's, in one survey.",
            [Evidence(SURVEY_EVIDENCE, doses)],
        )
    if name in CSECTION_CHECKS:
        return Explanation(CSECTION_CHECKS[name], [Evidence(CSECTION_RATES, year)])
    return None


EXPLAINERS = {
    SURVEYS: _survey,
    SURVEY_ESTIMATES: _estimate,
    SURVEY_INDICATORS: _definition,
    SURVEY_EVIDENCE: _evidence,
    CSECTION_COVERAGE: _csection,
    CHECKS: _check,
}
