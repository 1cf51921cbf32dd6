"""Where administrative coverage came from."""

from ....schemas.tables.coverage import ADMIN_COVERAGE, COMBINED_WITHOUT, TARGET_POPULATION
from ....schemas.tables.population_inputs import PROGRAMME
from ...common.explanation import Evidence, Explanation
from ...hmis.denominators import SERVICES
from ...hmis.lineage import survey_evidence
from ...hmis.pregnancy_chain import RATES_BEHIND
from ...hmis.series.lineage import Row
from ..targets.lineage import CHAIN, count_of, here, rates_of
from .notes import says

_COVERAGE_CHECKS = {
    "hmis_survey_agreement": "100 x (preferred coverage / the survey's - 1)",
    "hmis_coverage_over_100": "100 x count / preferred denominator",
    "hmis_against_programme": "100 x (the HMIS's adjusted count / the programme's doses - 1)",
}


def explain_coverage(row: Row) -> Explanation:
    indicator, method, note = row["indicator"], row["method"], row["note"]
    is_countdowns = says(note, "chained_infants")
    programme = Evidence(PROGRAMME, here(row, vaccine=indicator), with_areas_below=says(note, "summed"))
    evidence = [count_of(row, indicator) if row["numerator_source"] == "hmis" else programme]
    if method == "combined" and indicator in SERVICES:
        evidence.append(Evidence(COMBINED_WITHOUT, here(row, indicator=indicator)))
    elif says(note, "vaccine_target"):
        if row["numerator_source"] == "hmis":
            evidence.append(Evidence(PROGRAMME, here(row, vaccine=indicator), with_areas_below=True))
    elif method != "reported" or row["numerator_source"] == "hmis":
        is_chained = row["target"] not in ("births", "surviving_infants") or is_countdowns
        evidence.append(
            Evidence(
                TARGET_POPULATION, here(row, target="births" if is_chained else row["target"], method=method)
            )
        )
    formula = "numerator / denominator; the limits divide by the denominator's"
    if says(note, "vaccine_target"):
        formula += ". denominator = the programme's target for the vaccine"
    elif is_countdowns or (row["target"] in CHAIN and row["target"] != "surviving_infants"):
        formula += f". denominator = {CHAIN[row['target']]}"
        evidence.append(rates_of(row, *RATES_BEHIND[row["target"]]))
    if row["survey_year"] is not None:
        evidence += survey_evidence(row["area_id"], row["survey_year"], [indicator])
    return Explanation(
        formula + (f", for {row['months']} months of 12" if row["months"] < 12 else ""), evidence
    )


def explain_check(row: Row) -> Explanation | None:
    name, subject = row["check_name"], row["subject"]
    if name in _COVERAGE_CHECKS and subject != "all":
        coverage = Evidence(ADMIN_COVERAGE, here(row, indicator=subject, is_preferred=True))
        doses = [Evidence(PROGRAMME, here(row, vaccine=subject))] if name == "hmis_against_programme" else []
        return Explanation(_COVERAGE_CHECKS[name], [coverage, *doses])
    if name == "denominator_survey_distance":
        formula = (
            "mean of 100 x |coverage / the survey's - 1| over [hmis] distance_indicators; value is in points"
        )
        return Explanation(formula, [Evidence(ADMIN_COVERAGE, here(row, method=subject))])
    return None
