"""Where the guide's published numbers came from."""

import re
from collections.abc import Mapping
from typing import Any

from ...schemas.tables.core import CHECKS
from ...schemas.tables.coverage import TARGET_POPULATION
from ...schemas.tables.hmis import SERVICE_COUNTS
from ...schemas.tables.population import FUTURE_BIRTHS, PROGRAMME_SERIES
from ...schemas.tables.population_inputs import BIRTHS, CENSUS, PROGRAMME, RATES, VACCINE_INTRODUCTIONS, WPP
from ...schemas.tables.surveys import SURVEY_ESTIMATES
from ..common.explanation import Evidence, Explanation

Row = Mapping[str, Any]

_OWN_METHODS = {"crvs", "projection", "census", "survey_cbr", "abbreviated_projection", "wpp", "reported"}
_UNDER_5 = ["0", "1", "2", "3", "4", "1-4", "0-4"]
_SURVEY_ASFR = [f"asfr_{age}_{age + 4}" for age in range(15, 50, 5)]
_WPP_SERIES = ["births", "imr", "births_period", "imr_period"]

CHECK_FORMULAS = {
    "years_assessed": "years with a target, among the ten that end with the latest (step 1)",
    "wpp_comparison": "100 x (target - WPP) / target (step 2)",
    "wpp_level": "100 x (sum of targets - sum of WPP's) / sum of targets (table 3.2)",
    "source_comparison": "100 x (target - other estimate) / target (step 2)",
    "growth_rate": "100 x (target / the year before's - 1) (step 3)",
    "vaccine_growth_rate": "100 x (target / the year before's - 1) (table 4.1)",
    "implied_imr": "1000 x (births - the vaccine's target) / births (step 4)",
    "implied_imr_source": "1000 x (births - the vaccine's target) / births (step 4)",
    "subnational_sum": "sum of the areas' targets - the parent's (step 5)",
    "summed_areas": "areas with a target in only one of the year and the year before",
    "doses_jump": "100 x (doses / the year before's - 1)",
    "coverage_over_100": "100 x doses / target (7.1)",
    "target_jump": "100 x (target / the one before, grown at the series' median rate - 1) (7.3)",
    "method_change": "100 x (target / the one before, grown at the series' median rate - 1) (17.2)",
    "target_frozen": "years for which the target has been the same (7.3)",
    "interpolated_coverage": "coverage under an interpolated target - coverage under the target (7.3)",
    "documented_area": "100 x target / the median of the year's targets for surviving infants (8.1)",
    "documented_vaccines": "years in which it is unknown whether the vaccine was offered (8.2)",
    "documented_method": "100 x targets without a source or method / targets (8.4)",
    "undefined_value": "figures in a year in which the vaccine was not offered (9.1)",
    "missing_value": "how many of target, doses and coverage are missing (9.1)",
    "missing_frequency": "100 x missing values / defined values (9.2)",
    "target_consistency": "distinct targets for surviving infants - 1 (10.1)",
    "target_consistency_frequency": "100 x inconsistencies / possible inconsistencies (10.1)",
    "coverage_not_computed": "coverage missing, though target and doses are given (10.2)",
    "coverage_without_inputs": "coverage given, though its target or doses are missing (10.3)",
    "coverage_mismatch": "reported coverage - 100 x doses / target",
}
_OVER_YEARS = {
    "target_jump",
    "method_change",
    "target_frozen",
    "interpolated_coverage",
    "documented_vaccines",
}
ESTIMATE_CHECK_FORMULAS = {
    "proration_bases": "100 x difference / average (15.5)",
    "extrapolation": "year - base year (chapter 14)",
    "estimate_comparison": "100 x (preferred births - WPP) / preferred births (3.1)",
}
CENSUS_CHECK_FORMULAS = {
    "census_total": "100 x (census / WPP's population - 1)",
    "share_drift": "100 x (share of the parent's population / its share in the census before - 1) (15.6)",
    "source_sum": "sum of the areas' figures - the parent's (chapter 6)",
    "total_and_parts": "sum of the parts - the total, as their files give them",
    "census_mixed": "the population of the areas that keep the count of an earlier file",
    "census_unusable": "areas whose rows make up no total of both sexes and all ages",
}


def _years_in(text: str, pattern: str) -> list[int]:
    """A reason names every year that its figure rests on, so it tells which rows to show."""
    return [int(year) for year in re.findall(pattern + r" (\d{4})", text)]


def _wpp(years: Any, series: list[str]) -> Evidence:
    return Evidence(WPP, {"year": years, "series": series, "age_group": "all"})


def _rates(names: list[str], **where: Any) -> list[Evidence]:
    return [
        Evidence(RATES, {"rate": names, **where}),
        Evidence(SURVEY_ESTIMATES, {"indicator": names, "subgroup": "all", **where}),
    ]


def _growth(source: str, row: Row, base_year: int) -> list[Evidence]:
    nation = {"area_id": row["country"]}
    if source == "wpp":
        return [_wpp([base_year, row["year"]], ["births", "births_period"])]
    if source in ("crvs", "projection"):
        return [Evidence(BIRTHS, {"source": source})]
    if source == "given":
        return [Evidence(RATES, {"rate": "growth", **nation})]
    if source == "under5":
        return [
            Evidence(RATES, {"rate": "under5_population", **nation}),
            Evidence(CENSUS, {"age_group": _UNDER_5}),
        ]
    return _own_births("abbreviated_projection", {**row, "reason": ""}, base_year)


def _own_births(method: str, row: Row, year: int) -> list[Evidence]:
    here = {"area_id": row["area_id"], "year": year}
    is_sum = "sum of" in row["reason"]
    census = Evidence(CENSUS, here, with_areas_below=True)
    if method == "wpp":
        return [_wpp(year, ["births", "births_period"])]
    if method in ("crvs", "projection", "census"):
        given = Evidence(BIRTHS, {**here, "source": method}, with_areas_below=is_sum)
        return [census, *_rates(["cbr"], area_id=row["country"])] if "CBR" in row["reason"] else [given]
    if method == "survey_cbr":
        return [census, *_rates(["cbr"], area_id=row["country"])]
    if method == "abbreviated_projection":
        by_age = Evidence(WPP, {"series": ["asfr", "population"], "year": range(year - 5, year + 6)})
        return [census, *_rates(["asfr", "lx", *_SURVEY_ASFR], area_id=row["country"]), by_age]
    vaccine = re.findall(r"target for (\w+)\.", row["reason"])
    return [Evidence(PROGRAMME, here | ({"vaccine": vaccine} if vaccine else {}), with_areas_below=is_sum)]


def _basis(basis: str, row: Row) -> list[Evidence]:
    years = _years_in(row["reason"].partition("Passed over")[0], " of")
    if basis in ("under5", "population", "best_ages"):
        return [Evidence(CENSUS, {"year": years} | ({"age_group": _UNDER_5} if basis == "under5" else {}))]
    if basis == "bcg":
        counts = {"area_id": row["area_id"], "year": years, "indicator": "bcg", "is_annual": True}
        return [Evidence(PROGRAMME, {"year": years, "vaccine": "bcg"}), Evidence(SERVICE_COUNTS, counts)]
    if basis == "reported":
        return [Evidence(PROGRAMME, {"year": years})]
    return [Evidence(BIRTHS, {"year": years, "source": basis.removeprefix("incomplete_")})]


def explain_target(row: Row) -> Explanation | None:
    """None for the denominators that come from routine data."""
    method, reason, year = row["method"], row["reason"], row["year"]
    is_guides = method in _OWN_METHODS or method.startswith(("prorated_", "retrospective", "reconciled"))
    is_chained = row["target"] not in ("births", "surviving_infants") or reason.startswith("From births")
    if not is_guides or is_chained:
        return None
    same = {"area_id": row["area_id"], "year": year, "method": method}
    nation = {"area_id": row["country"], "year": year, "target": row["target"]}
    if reason.startswith("Births x (1"):
        origin = reason.partition(").")[0]
        wpp = _wpp(_years_in(origin, "for") or year, ["imr", "imr_period"])
        rates = (
            [wpp] if "from WPP" in origin else [*_rates(["imr"]), *([wpp] if "its areas" in origin else [])]
        )
        if "The programme's target" in reason:
            same["method"] = "reported"
        return Explanation(reason, [Evidence(TARGET_POPULATION, {**same, "target": "births"}), *rates])
    if method.startswith("prorated_"):
        whole = Evidence(TARGET_POPULATION, {**nation, "is_preferred": True})
        return Explanation(reason, [whole, *_basis(method.removeprefix("prorated_"), row)])
    if method == "reconciled":
        totals = Evidence(TARGET_POPULATION, {**nation, "method": sorted(_OWN_METHODS)})
        return Explanation(reason, [Evidence(PROGRAMME, {"year": year}), totals])
    if method.startswith("retrospective"):
        here = {"area_id": row["area_id"]}
        is_programmes = "programme" in reason.partition("Passed over")[0]
        series = (
            Evidence(PROGRAMME, here) if is_programmes else Evidence(BIRTHS, {**here, "source": "projection"})
        )
        return Explanation(reason, [series])
    if _years_in(reason, "Carried on from"):
        return Explanation(reason, [Evidence(FUTURE_BIRTHS, {**same, "is_used": True})])
    return Explanation(reason, _own_births(method, row, year))


def explain_future_births(row: Row) -> Explanation:
    base = {"area_id": row["area_id"], "year": row["base_year"], "target": "births", "method": row["method"]}
    return Explanation(
        "births in base_year x (1 + growth_pct / 100) ^ (year - base_year) (14.1)",
        [Evidence(TARGET_POPULATION, base), *_growth(row["growth_source"], row, row["base_year"])],
    )


def explain_series(row: Row) -> Explanation:
    return Explanation(
        "coverage_pct = 100 x doses / target; implied_imr = 1000 x (births - target) / births",
        [Evidence(PROGRAMME, {name: row[name] for name in ("area_id", "year", "vaccine")})],
    )


def explain_check(row: Row) -> Explanation | None:
    name, year = row["check_name"], row["year"]
    subject, _, method = row["subject"].partition(":")
    here = {"area_id": row["area_id"]}
    if name == "total_and_parts" and method in ("target", "doses"):
        given = Evidence(PROGRAMME, {**here, "year": year, "vaccine": subject}, with_areas_below=True)
        return Explanation(CENSUS_CHECK_FORMULAS[name], [given])
    if name in CENSUS_CHECK_FORMULAS:
        if subject == "population" or name == "census_mixed":
            evidence = [Evidence(CENSUS, here if name == "share_drift" else {**here, "year": year}, True)]
        else:
            evidence = [Evidence(BIRTHS, {**here, "year": year, "source": subject}, True)]
        outside = [_wpp(year, ["population"])] if name == "census_total" else []
        return Explanation(CENSUS_CHECK_FORMULAS[name], evidence + outside)
    if name == "implausible_births":
        given = _own_births(subject, {**row, "reason": "sum of"}, year)
        others = Evidence(TARGET_POPULATION, {**here, "year": range(year - 2, year + 3), "target": "births"})
        return Explanation("the larger of the births and their reference / the smaller", [*given, others])
    if name == "implausible_growth":
        carried = Evidence(FUTURE_BIRTHS, {**here, "method": subject, "growth_source": method})
        return Explanation("the fastest yearly growth since the base year, in per cent", [carried])
    if name in ESTIMATE_CHECK_FORMULAS:
        births = Evidence(TARGET_POPULATION, {**here, "year": year, "target": "births"})
        return Explanation(ESTIMATE_CHECK_FORMULAS[name], [births])
    if name not in CHECK_FORMULAS:
        return None
    first = int(row["period"][:4]) if row["period"][:4].isdigit() else year
    years = range(first - name.endswith(("growth_rate", "doses_jump", "summed_areas")), year + 1)
    where = here if name in _OVER_YEARS else {**here, "year": years}
    evidence = [Evidence(PROGRAMME, where, with_areas_below=name in ("subnational_sum", "summed_areas"))]
    if name in ("wpp_comparison", "wpp_level", "implied_imr"):
        evidence.append(_wpp(years, _WPP_SERIES))
    if name.startswith("implied_imr"):
        evidence += _rates(["imr"])
    if name == "source_comparison":
        other = Evidence(TARGET_POPULATION, {**here, "year": year, "target": subject, "method": method})
        evidence.append(_wpp(year, ["births"]) if method.startswith("wpp") else other)
    if name in ("documented_vaccines", "undefined_value", "missing_value"):
        evidence.append(Evidence(VACCINE_INTRODUCTIONS, {"vaccine": subject}))
    return Explanation(CHECK_FORMULAS[name], evidence)


EXPLAINERS = {
    TARGET_POPULATION: explain_target,
    FUTURE_BIRTHS: explain_future_births,
    PROGRAMME_SERIES: explain_series,
    CHECKS: explain_check,
}
