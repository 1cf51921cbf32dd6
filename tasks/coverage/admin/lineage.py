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

# These targets are read from target_population; the others are made from its births.
_OWN_ROWS = ("births", "surviving_infants", "surviving_second_year")
_COVERAGE_CHECKS = {
    "hmis_survey_agreement": "100 x (preferred coverage / the survey's - 1)",
    "hmis_coverage_over_100": "100 x count / preferred denominator",
    "hmis_against_programme": "100 x (the HMIS's adjusted count / the programme's doses - 1)",
}


def explain_coverage(row: Row) -> Explanation:
    indicator, method, note = row["indicator"], row["method"], row["note"]
    is_chained = says(note, "chained_infants") or (row["target"] in CHAIN and row["target"] not in _OWN_ROWS)
    programme = Evidence(PROGRAMME, here(row, vaccine=indicator), with_areas_below=says(note, "summed"))
    evidence = [count_of(row, indicator) if row["numerator_source"] == "hmis" else programme]
    if says(note, "service_left_out") or says(note, "first_dose_left_out"):
        left_out = indicator if indicator in SERVICES else "dtp1"
        evidence.append(Evidence(COMBINED_WITHOUT, here(row, indicator=left_out)))
    elif says(note, "shared_target"):
        evidence.append(Evidence(PROGRAMME, here(row, vaccine=["dtp1", "dtp3"]), with_areas_below=True))
    elif says(note, "last_years_infants"):
        cohort = here(row, target="surviving_infants", method=method) | {"year": row["year"] - 1}
        evidence.append(Evidence(TARGET_POPULATION, cohort))
    elif says(note, "vaccine_target"):
        if row["numerator_source"] == "hmis":
            evidence.append(Evidence(PROGRAMME, here(row, vaccine=indicator), with_areas_below=True))
    elif method != "reported" or row["numerator_source"] == "hmis":
        evidence.append(
            Evidence(
                TARGET_POPULATION, here(row, target="births" if is_chained else row["target"], method=method)
            )
        )
    formula = "numerator / denominator; the limits divide by the denominator's"
    if says(note, "vaccine_target"):
        formula += ". denominator = the programme's target for the vaccine"
    elif is_chained:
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
    if name == "target_below_doses":
        given = {"area_id": row["area_id"], "year": int(row["period"]), "is_preferred": True}
        target = Evidence(TARGET_POPULATION, here(row, target=subject, is_preferred=True))
        formula = "100 x (the most doses of any vaccine for this group / the preferred target - 1)"
        return Explanation(formula, [target, Evidence(ADMIN_COVERAGE, given)])
    if name == "doses_part_of_cohort":
        cohort = Evidence(
            TARGET_POPULATION, here(row, target=["births", "surviving_infants"], is_preferred=True)
        )
        doses = Evidence(PROGRAMME, here(row, vaccine=subject), with_areas_below=True)
        return Explanation("100 x the programme's target, or its doses if more / the cohort", [doses, cohort])
    if name == "denominator_survey_distance":
        formula = (
            "mean of 100 x |coverage / the survey's - 1| over [hmis] distance_indicators; value is in points"
        )
        return Explanation(formula, [Evidence(ADMIN_COVERAGE, here(row, method=subject))])
    return None
