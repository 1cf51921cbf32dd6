"""Where each family-planning figure came from, for `healthcov explain`."""

from collections.abc import Mapping
from typing import Any

from ...schemas.declaration import Table
from ...schemas.tables import family_planning as tables
from ...schemas.tables.core import CHECKS
from ...schemas.tables.hmis_inputs import HMIS_POPULATION, HMIS_SERIES
from ...schemas.tables.surveys import SURVEY_ESTIMATES
from ..common.explanation import Evidence, Explainer, Explanation
from .fpet.data import GROUPS
from .surveys import INGESTED_INDICATORS

Row = Mapping[str, Any]

_FORMULAS = {
    "mcpr": "demand x demand satisfied",
    "traditional_use": "traditional share x unmet need for modern methods",
    "any_use": "mcpr + traditional use",
    "unmet_need_modern": "demand - mcpr",
    "unmet_need_any": "demand - mcpr - traditional use",
    "demand": "demand",
    "demand_satisfied": "mcpr / demand",
    "modern_users": "mcpr x women",
    "women_with_unmet_need": "(demand - mcpr) x women",
}


def _of(row: Row, *names: str) -> dict[str, Any]:
    return {name: row[name] for name in names}


def _estimate(row: Row) -> Explanation:
    has_emus = row["model"] == "survey_emu"
    # EMUs of all women tie the two groups together.
    groups = list(GROUPS) if has_emus or row["women"] == "all" else [row["women"]]
    formula = (
        f"Posterior median of {_FORMULAS[row['indicator']]}, in FPET's transition model of demand, demand "
        f"satisfied and traditional use, fitted to surveys{' and to the yearly changes of EMUs' * has_emus}. "
        "Without fp_priors the global prior is used."
    )
    evidence = [
        Evidence(tables.FAMILY_PLANNING_SURVEYS, {"women": groups, "is_used": True}),
        Evidence(tables.FP_PRIORS, {"women": groups}),
    ]
    if row["women"] == "all":
        formula += " All women: the two marital groups weighted by the married share, draw by draw."
    if row["women"] == "all" or "women" in _FORMULAS[row["indicator"]]:
        evidence.append(Evidence(tables.FP_POPULATION, _of(row, "area_id", "year")))
    if has_emus:
        evidence += [
            Evidence(tables.EMU, _of(row, "area_id")),
            Evidence(tables.EMU_VARIANCE, {"is_preferred": True}),
        ]
    return Explanation(formula, evidence)


def _survey(row: Row) -> Explanation:
    formula = (
        "The survey's own result. Interval: logistic(logit(mcpr) +/- 1.96 x its sampling SD on that scale)."
    )
    if row["origin"] == "database":
        return Explanation(
            formula,
            [Evidence(tables.FP_SURVEYS, _of(row, "area_id", "women", "source", "record", "start_date"))],
        )
    indicators = [f"{name}_{row['women']}" for name in INGESTED_INDICATORS]
    where = {
        "area_id": row["area_id"],
        "survey_id": row["record"],
        "subgroup": "all",
        "indicator": indicators,
    }
    return Explanation(formula, [Evidence(SURVEY_ESTIMATES, where)])


def _emu(row: Row) -> Explanation:
    if row["origin"] == "given":
        where = _of(row, "area_id", "data_type") | {"year": [row["year"] - 1, row["year"]]}
        return Explanation("As given; change = emu - the year before's.", [Evidence(tables.FP_EMUS, where)])
    return Explanation(
        "emu = the sum of the methods' users / women aged 15-49; change = emu - the year before's, "
        "with each method's counts divided by their share_present in both. "
        "Standard errors are SDs over Monte Carlo draws of the supply shares and of partial reporting.",
        [
            Evidence(tables.EMU_METHODS, _of(row, "area_id", "year", "data_type")),
            Evidence(tables.FP_POPULATION, _of(row, "area_id", "year")),
            Evidence(tables.FP_SUPPLY_SDS, {"period": [str(row["year"]), "all"]}),
        ],
    )


def _method(row: Row) -> Explanation:
    origin = row["origin"]
    if origin == "hmis":
        counts = Evidence(
            HMIS_SERIES, _of(row, "area_id") | {"indicator": row["indicators"].split(", ")}, True
        )
    else:
        counts = Evidence(tables.FP_SERVICES, _of(row, "area_id", "data_type", "method"), origin == "areas")
    return Explanation(
        "users = unadjusted_users / the share of the method group's supply that reports. unadjusted_users "
        "= the count x couple-years of protection; for a long-acting method, the sum of each year's "
        "acceptors x the share still in use, plus historic users. Counts of the data type users are taken "
        "as they are.",
        [
            counts,
            Evidence(tables.FP_HISTORY, _of(row, "data_type", "method")),
            Evidence(tables.FP_SECTORS, _of(row, "data_type")),
            Evidence(
                tables.FP_SUPPLY_SHARES,
                {"area_id": row["shares_of"].split(", "), "period": [str(row["year"]), "all"]}
                | _of(row, "method_group"),
            ),
        ],
    )


def _variance(row: Row) -> Explanation:
    if row["method"] == "published":
        return Explanation(
            "The settings emu_log_sd and emu_log_sd_spread: by default Mooney et al. (2025), Table 1."
        )
    return Explanation(
        "Posterior means of theta and tau in: change of EMU - change of survey-only mCPR ~ N(0, se^2 + "
        "sigma^2), log sigma ~ N(theta, tau^2), over the changes up to the last survey in all the "
        "project's countries.",
        [Evidence(tables.EMU, _of(row, "area_id", "data_type"))],
    )


def _check(row: Row) -> Explanation | None:
    name = row["check_name"]
    if name.startswith("fpet_"):
        formula = (
            "A finding on the inputs or the convergence of the FPET model; `threshold` is the setting's "
            "limit."
        )
        return Explanation(formula, [Evidence(tables.FAMILY_PLANNING_SURVEYS, {})])
    if name.startswith("fp_women_"):
        where = _of(row, "area_id", "year")
        return Explanation(
            "The area's women aged 15-49 against the sum of their parts.",
            [Evidence(tables.FP_POPULATION, where, True), Evidence(HMIS_POPULATION, where, True)],
        )
    if name.startswith("emu_"):
        where = _of(row, "area_id", "year") | {"data_type": row["subject"]}
        return Explanation(
            "A finding on the service statistics behind an EMU.", [Evidence(tables.EMU_METHODS, where)]
        )
    return None


EXPLAINERS: dict[Table, Explainer] = {
    tables.FAMILY_PLANNING: _estimate,
    tables.FAMILY_PLANNING_SURVEYS: _survey,
    tables.EMU: _emu,
    tables.EMU_METHODS: _method,
    tables.EMU_VARIANCE: _variance,
    CHECKS: _check,
}
