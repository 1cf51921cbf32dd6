"""Where the routine denominators and administrative coverage came from."""

import re

from ...schemas.tables.core import CHECKS
from ...schemas.tables.coverage import ADMIN_COVERAGE, COMBINED_WITHOUT, TARGET_POPULATION
from ...schemas.tables.hmis import HMIS_PARAMETERS, SERVICE_COUNTS
from ...schemas.tables.population_inputs import PROGRAMME
from ..common.explanation import Evidence, Explanation
from ..hmis.denominators import SERVICES
from ..hmis.lineage import survey_evidence
from ..hmis.pregnancy_chain import RATES_BEHIND
from ..hmis.series.lineage import Row, given_values

_CHAIN = {
    "pregnancies": "births / (1 - sbr) x (1 - twin / 2) / (1 - preg_loss)",
    "deliveries": "births / (1 - sbr) x (1 - twin / 2)",
    "total_births": "births / (1 - sbr)",
    "surviving_neonates": "births x (1 - nmr)",
    "surviving_infants": "births x (1 - nmr) x (1 - pnmr)",
    "surviving_second_year": "births x (1 - nmr) x (1 - 2 x pnmr)",
}
_FROM_SERVICE = {
    "anc1": "anc1 / anc1_survey x (1 - preg_loss) / (1 - twin / 2) x (1 - sbr)",
    "dtp1": "dtp1 / penta1_survey / (1 - nmr)",
}
_POOLING = (
    "a robust weighted mean of the logarithms of the births that each piece of evidence implies; below the "
    "nation, as a share of the preferred figure of the area above. Weights: "
)
_COVERAGE_CHECKS = {
    "hmis_survey_agreement": "100 x (preferred coverage / the survey's - 1)",
    "hmis_coverage_over_100": "100 x count / preferred denominator",
    "hmis_against_programme": "100 x (the HMIS's adjusted count / the programme's doses - 1)",
}
_SUM_CHECKS = {
    "routine_sum": "100 x (sum of the preferred births of the areas below / the area's own - 1)",
    "combined_scaling": "100 x (preferred births / sum of what the evidence implies for the areas below - 1)",
}


def _here(row: Row, **more: object) -> dict[str, object]:
    return {"area_id": row["area_id"], "year": row["year"], **more}


def _rates(row: Row, *names: str) -> Evidence:
    where = {"area_id": [row["country"], row["area_id"]], "year": row["year"], "parameter": list(names)}
    return Evidence(HMIS_PARAMETERS, where)


def _count(row: Row, indicator: str | list[str]) -> Evidence:
    return Evidence(SERVICE_COUNTS, _here(row, indicator=indicator, is_annual=True))


def _pooled(row: Row, words: str) -> Explanation:
    weights = re.findall(r"(\w+) (\d+%)", words)
    kinds = {kind for kind, _ in weights}
    carried = re.search(r"routine data of (\d{4})", words)
    then = {**row, "year": int(carried[1])} if carried else row
    guides = sorted(kinds - {*SERVICES, "hmis"})
    evidence = [
        Evidence(TARGET_POPULATION, _here(then, target="births", method=sorted(kinds & {*SERVICES, "hmis"}))),
        *([_count(then, "bcg")] if "bcg" in kinds else []),
        Evidence(
            TARGET_POPULATION,
            _here(row, target="births", method=[*guides, *(f"prorated_{g}" for g in guides)]),
        ),
    ]
    return Explanation(_POOLING + ", ".join(map(" ".join, weights)), evidence)


def _explain_target(row: Row) -> Explanation | None:
    target, method = row["target"], row["method"]
    if target != "births" and (row["reason"] or "").startswith("From births"):
        births = Evidence(TARGET_POPULATION, _here(row, target="births", method=method))
        return Explanation(_CHAIN[target], [births, _rates(row, *RATES_BEHIND[target])])
    if method == "combined":
        return _pooled(row, row["reason"].partition("Pooled from ")[2])
    if method in _FROM_SERVICE:
        setting, reached = SERVICES[method]
        return Explanation(
            _FROM_SERVICE[method], [_count(row, method), _rates(row, setting, *RATES_BEHIND[reached])]
        )
    if method == "hmis":
        named = {"live births": "live_births", "total births": "total_births", "under 1": "under1_population"}
        measures = [code for words, code in named.items() if words in row["reason"]] or ["total_population"]
        return Explanation("sum over units of the HMIS's expected births", given_values(row, measures)[:1])
    return None


def _explain_coverage(row: Row) -> Explanation:
    indicator, method, note = row["indicator"], row["method"], row["note"] or ""
    is_countdowns = "from hmis_parameters" in note
    programme = Evidence(
        PROGRAMME, _here(row, vaccine=indicator), with_areas_below="sum of the areas" in note
    )
    evidence = [_count(row, indicator) if row["numerator_source"] == "hmis" else programme]
    if method == "combined" and indicator in SERVICES:
        evidence.append(Evidence(COMBINED_WITHOUT, _here(row, indicator=indicator)))
    elif "target for this vaccine" in note:
        if row["numerator_source"] == "hmis":
            evidence.append(Evidence(PROGRAMME, _here(row, vaccine=indicator), with_areas_below=True))
    elif method != "reported" or row["numerator_source"] == "hmis":
        is_chained = row["target"] not in ("births", "surviving_infants") or is_countdowns
        evidence.append(
            Evidence(
                TARGET_POPULATION, _here(row, target="births" if is_chained else row["target"], method=method)
            )
        )
    formula = "numerator / denominator; the limits divide by the denominator's"
    if "target for this vaccine" in note:
        formula += ". denominator = the programme's target for the vaccine"
    elif is_countdowns or (row["target"] in _CHAIN and row["target"] != "surviving_infants"):
        formula += f". denominator = {_CHAIN[row['target']]}"
        evidence.append(_rates(row, *RATES_BEHIND[row["target"]]))
    if row["survey_year"] is not None:
        evidence += survey_evidence(row["area_id"], row["survey_year"], [indicator])
    return Explanation(
        formula + (f", for {row['months']} months of 12" if row["months"] < 12 else ""), evidence
    )


def _explain_check(row: Row) -> Explanation | None:
    name, subject = row["check_name"], row["subject"]
    if name in _COVERAGE_CHECKS and subject != "all":
        coverage = Evidence(ADMIN_COVERAGE, _here(row, indicator=subject, is_preferred=True))
        doses = [Evidence(PROGRAMME, _here(row, vaccine=subject))] if name == "hmis_against_programme" else []
        return Explanation(_COVERAGE_CHECKS[name], [coverage, *doses])
    if name == "denominator_survey_distance":
        formula = (
            "mean of 100 x |coverage / the survey's - 1| over [hmis] distance_indicators; value is in points"
        )
        return Explanation(formula, [Evidence(ADMIN_COVERAGE, _here(row, method=subject))])
    if name in _SUM_CHECKS:
        births = _here(row, target="births", is_preferred=True)
        return Explanation(_SUM_CHECKS[name], [Evidence(TARGET_POPULATION, births, with_areas_below=True)])
    return None


EXPLAINERS = {
    TARGET_POPULATION: _explain_target,
    COMBINED_WITHOUT: lambda row: _pooled(row, row["evidence"]),
    ADMIN_COVERAGE: _explain_coverage,
    CHECKS: _explain_check,
}
