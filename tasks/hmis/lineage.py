"""Where the published numbers from routine data came from."""

from ...schemas.settings.hmis import USUAL_TARGETS
from ...schemas.tables.core import CHECKS
from ...schemas.tables.evidence import SURVEY_EVIDENCE
from ...schemas.tables.hmis import ADJUSTMENTS, HMIS_PARAMETERS, SERVICE_COUNTS
from ...schemas.tables.hmis_inputs import PUBLISHED_ESTIMATES
from ...schemas.tables.population_inputs import RATES, WPP
from ...schemas.tables.surveys import SURVEY_ESTIMATES
from ..common.explanation import Evidence, Explanation
from ..common.indicators import SURVEYED_AS
from .denominators import SERVICES
from .series.lineage import Row, explain_check, given_values

_REPORT_CHECKS = {
    "hmis_reporting_completeness": "mean over units and months of 100 x reports received / expected",
    "hmis_reporting_timeliness": "mean over units and months of 100 x reports on time / expected",
    "hmis_units_reporting": "100 x units whose mean reporting rate reaches the target / units",
    "hmis_low_reporting": "periods whose reporting rate is too low to scale by",
}
_COUNT_CHECKS = {
    "hmis_missing_values": "100 x values present / values expected",
    "hmis_units_complete": "100 x units with no blank / units",
    "hmis_inactive": "periods of the year in which the unit is taken as active",
    "hmis_outlier": "(count - median) / scaled MAD, both from all years but the last",
    "hmis_common_fall": "100 x units that fell / units that reported and could show a fall, in the worst month",
    "hmis_common_rise": "100 x units that rose / units that reported, in the month with most",
    "hmis_not_begun": "units with months before their first lasting count, and the blanks taken as none",
    "hmis_withdrawn": "units with months after their last lasting count, and the blanks taken as none",
    "hmis_outlier_share": "100 x monthly counts that are not outliers / monthly counts",
    "hmis_extreme_values": "monthly counts that lie `extreme_sds` SDs or more from the mean of their year",
    "hmis_year_out_of_line": "100 x count in units whose every month is an outlier / count",
    "hmis_large_adjustment": "100 x (adjusted / reported - 1)",
    "hmis_time_consistency": "100 x (count / mean of the earlier years - 1)",
    "hmis_area_pattern": "correlation, over units, of the year's monthly mean with that of earlier years",
    "hmis_indicator_absent": "territories below that report other indicators, but never this one",
    "hmis_left_out": "sum of the counts of areas that are not in the hierarchy",
    "hmis_ratio": "first count / second count",
    "hmis_expected_ratio": "100 x (anc1 / dtp1 / (anc1_per_dtp1 x anc1_survey / penta1_survey) - 1)",
    "hmis_units_in_range": "100 x units whose ratio is in range / units",
    "hmis_dropout": "100 x (1 - later count / earlier count)",
}
_POPULATION_CHECKS = {
    "hmis_population_break": "100 x (figure / the year before's - 1), per year where years are missing",
    "hmis_population_wpp": "100 x (HMIS / WPP - 1) for persons; HMIS - WPP for rates",
    "hmis_population_births": "live births - total births",
    "hmis_implied_death_rate": "birth rate - growth rate, per 1,000",
}
_SCORE_PARTS = [
    *("hmis_reporting_completeness", "hmis_units_reporting", "hmis_outlier_share", "hmis_units_in_range"),
    "hmis_ratio",
]
_RATE_MEASURES: list[str] = ["total_population", "live_births"]


def _explain_count(row: Row) -> Explanation:
    reasons = [
        f"{code}: {ADJUSTMENTS[code]}" for code in row["adjustment"].split(", ") if code in ADJUSTMENTS
    ]
    formula = (
        "reported is the sum over units and periods. For each, adjusted = count x (1 + k x (1 / "
        "reporting rate - 1)), and then outliers and blanks take the median of their year, or in a common fall or "
        "rise the level of the other units. Here "
    )
    return Explanation(formula + ("; ".join(reasons) or "nothing was adjusted"), given_values(row))


def _explain_parameter(row: Row) -> Explanation:
    name = row["parameter"]
    if row["origin"] in ("settings", "default"):
        return Explanation(
            f"[hmis] {name}, " + ("as set" if row["origin"] == "settings" else "at its default")
        )
    measured = [code for code, (setting, _) in SERVICES.items() if setting == name] or [name]
    measured += {"nmr": ["imr"], "pnmr": ["imr", "nmr"]}.get(name, [])
    or_imr = ", or else its part of the IMR there" if "imr" in measured else ""
    if row["origin"] == "wpp":
        rate = Evidence(WPP, {"year": row["year"], "series": ["imr", "imr_period"], "age_group": "all"})
        return Explanation(
            f"the part of WPP's IMR that the other rate, or the defaults, leave for {name}", [rate]
        )
    if row["origin"] == "rates":
        where = {"area_id": row["area_id"], "rate": measured}
        return Explanation(
            f"{name} of the nearest year in `rates`{or_imr}, over 1,000", [Evidence(RATES, where)]
        )
    year = int(row["survey_id"][4:8])
    return Explanation(
        f"{name} in the nearest survey{or_imr}", survey_evidence(row["area_id"], year, measured)
    )


def survey_evidence(area_id: str, year: int, indicators: list[str]) -> list[Evidence]:
    where = {"area_id": area_id, "year": year, "indicator": indicators}
    if USUAL_TARGETS.keys() >= set(indicators):
        codes = [SURVEYED_AS.get(code, code) for code in indicators]
        return [Evidence(SURVEY_EVIDENCE, where | {"indicator": codes})]
    return [
        Evidence(SURVEY_ESTIMATES, where | {"subgroup": "all"}),
        Evidence(PUBLISHED_ESTIMATES, where | {"is_survey": True}),
    ]


def _explain_check(row: Row) -> Explanation | None:
    name, subject, year = row["check_name"], row["subject"], row["year"]
    if name in _REPORT_CHECKS and subject != "all":
        return Explanation(_REPORT_CHECKS[name], given_values(row)[1:])
    if name in ("hmis_common_fall", "hmis_common_rise"):
        # Their period is a run of months, which no file has.
        row = {**row, "period": None}
    if name in _COUNT_CHECKS:
        return Explanation(_COUNT_CHECKS[name], given_values(row, str(subject).split("/"))[:1])
    if name in _POPULATION_CHECKS:
        measures: list[str] = _RATE_MEASURES if subject in ("all", "growth_rate", "birth_rate") else [subject]
        measures = ["live_births", "total_births"] if name == "hmis_population_births" else measures
        years = (
            [year - 1, year]
            if name == "hmis_population_break" or subject in ("all", "growth_rate")
            else [year]
        )
        evidence = [given_values({**row, "year": each, "period": None}, measures)[0] for each in years]
        if name == "hmis_population_wpp":
            series = {"series": ["population", "births", "cbr"], "age_group": "all", "sex": "all"}
            evidence.append(Evidence(WPP, {"year": years, **series}))
        return Explanation(_POPULATION_CHECKS[name], evidence)
    if name == "hmis_score":
        parts = Evidence(CHECKS, {"area_id": row["area_id"], "year": year, "check_name": _SCORE_PARTS})
        return Explanation(row["message"], [parts])
    return explain_check(row)


EXPLAINERS = {SERVICE_COUNTS: _explain_count, HMIS_PARAMETERS: _explain_parameter, CHECKS: _explain_check}
