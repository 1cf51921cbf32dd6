"""Where readiness and effective coverage come from, for `healthcov explain`."""

from collections.abc import Mapping
from typing import Any

from ...schemas.tables.core import CHECKS
from ...schemas.tables.effective_coverage import (
    CELLS,
    COVERAGE_BY_SOURCE,
    COVERAGE_CASCADE,
    EFFECTIVE_COVERAGE,
    EQUITY_GAPS,
    FACILITY_FILES,
    READINESS,
)
from ...schemas.tables.surveys import HOUSEHOLD_FILES
from ..common.explanation import Evidence, Explanation
from .published_rows import GAPS

Row = Mapping[str, Any]

INTERVALS = {
    "exact": "p ± z s, with s² the sum over cells of (vx + x²)(vy + y²) − x²y²",
    "delta": "expit(logit p ± z s / (p (1 − p))), with s² the sum over cells of y² vx + x² vy",
    "bootstrap": "percentiles of p over independent draws of each x and y",
    "delta_joint": "expit(logit p ± z s / (p (1 − p))), with s² = se_household² + se_facility²",
    "score": "Wilson's, on the effective sample size that the joint variance implies",
    "rao_wu": "percentiles of p over Rao-Wu resamples of both surveys",
}
STEPS = {
    "need": "All the people in need: 1",
    "contact": "The weighted share of the people in need who got the service",
    "linked_facility": "The weighted share of the people in need who got it from a type of facility surveyed",
    "ready": "Effective coverage, with its preferred interval",
}
FACILITY_CHECKS = {
    "facility_survey": "The facility survey's files, against [facility_surveys] in the settings.",
    "readiness_item": "An item's condition in the settings, against the facility survey's files.",
}
LINK_CHECKS = {
    "facility_type": "The facilities sampled, against the conditions that define their types.",
    "effective_coverage": "The surveys and settings that effective coverage needs.",
    "survey_years_apart": "statistic = |household survey's year − facility survey's year|",
    "unmapped_source": "statistic = weighted per cent of those in need who were served by no linked type.",
    "unmapped_region": "statistic = weighted per cent of those in need who live in the region.",
    "unmapped_facility_region": "statistic = weighted per cent of the facilities that lie in the region.",
    "borrowed_readiness": "statistic = weighted per cent of those in need who name this type in this region.",
}


def _readiness(row: Row) -> Explanation:
    among = (
        "all those interviewed" if row["measure"].startswith("offers_") else "those that offer the service"
    )
    formula = (
        f"Σ weight × {row['measure']} / Σ weight over the area's facilities of the type, among {among}. "
        f"The items are defined in [facility_surveys.{row['survey_id']}.services.{row['service']}]."
    )
    return Explanation(formula, [Evidence(FACILITY_FILES, {"year": row["year"]}, with_records=True)])


def _effective_coverage(row: Row) -> Explanation:
    total = "x × y" if row["facility_type"] != "all" else "Σ over types of x × y"
    total = f"Σ over regions of area_share × ({total})" if _is_national(row) else total
    formula = (
        f"p = {total}, where x is the share of the people in need served by a type, and y its readiness. "
        f"Interval: {INTERVALS[row['method']]}."
    )
    return Explanation(formula, _factors(row, row["subgroup"]) + _inputs(row))


def _coverage_by_source(row: Row) -> Explanation:
    if not row["survey_id"]:
        return Explanation("As given in the `cells` layout.", _inputs(row))
    formula = (
        "The weighted share of the region's people in need who got the service, and whose readiest source is "
        f"this type. Its readiness is {'the nation' if row['is_borrowed'] else 'the region'}'s."
    )
    return Explanation(formula, _inputs(row))


def _cascade(row: Row) -> Explanation:
    formula = f"{STEPS[row['step']]}. loss = the step before − this one."
    return Explanation(formula, _factors(row, row["subgroup"]) + _inputs(row))


def _equity_gap(row: Row) -> Explanation:
    first, second = GAPS[row["gap"]]
    formula = (
        f"Effective coverage of the {first} − that of the {second}. The limits combine the two score "
        "intervals with their correlation (Newcombe's method)."
    )
    return Explanation(formula, _factors(row, [first, second]) + _inputs(row))


def _check(row: Row) -> Explanation | None:
    name = row["check_name"]
    if name.startswith("cells_"):
        return Explanation("The figures in the `cells` layout.", [Evidence(CELLS, {"year": row["year"]})])
    if name in FACILITY_CHECKS:
        return Explanation(FACILITY_CHECKS[name], [Evidence(FACILITY_FILES, {"year": row["year"]})])
    if name in LINK_CHECKS:
        files = [Evidence(HOUSEHOLD_FILES, {"year": row["year"]}), Evidence(FACILITY_FILES, {})]
        return Explanation(LINK_CHECKS[name], files)
    return None


def _factors(row: Row, subgroups: str | list[str]) -> list[Evidence]:
    return [Evidence(COVERAGE_BY_SOURCE, _cell_filter(row) | {"subgroup": subgroups})]


def _inputs(row: Row) -> list[Evidence]:
    if not row["survey_id"]:
        # A borrowed readiness comes from other areas' rows.
        where = _cell_filter(row)
        if row.get("is_borrowed", True):
            where.pop("area_id", None)
        return [Evidence(CELLS, where)]
    facility_year = int(row["facility_survey_id"].rpartition("-")[2])
    return [
        Evidence(HOUSEHOLD_FILES, {"survey_id": row["survey_id"]}, with_records=True),
        Evidence(FACILITY_FILES, {"year": facility_year}, with_records=True),
    ]


def _cell_filter(row: Row) -> dict[str, Any]:
    where = {name: row[name] for name in ("year", "indicator", "measure")}
    if not _is_national(row):
        where["area_id"] = row["area_id"]
    if row.get("facility_type", "all") != "all":
        where["facility_type"] = row["facility_type"]
    return where


def _is_national(row: Row) -> bool:
    return row["area_id"] == row["country"]


EXPLAINERS = {
    READINESS: _readiness,
    EFFECTIVE_COVERAGE: _effective_coverage,
    COVERAGE_BY_SOURCE: _coverage_by_source,
    COVERAGE_CASCADE: _cascade,
    EQUITY_GAPS: _equity_gap,
    CHECKS: _check,
}
