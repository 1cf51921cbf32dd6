"""Where the denominators of `target_population` came from."""

import re

from ....schemas.tables.core import AREAS, CHECKS
from ....schemas.tables.coverage import COMBINED_WITHOUT, TARGET_POPULATION
from ....schemas.tables.hmis import HMIS_PARAMETERS, SERVICE_COUNTS
from ....schemas.tables.population_inputs import CENSUS
from ...common.explanation import Evidence, Explanation, Lookup
from ...hmis.denominators import SERVICES
from ...hmis.pregnancy_chain import RATES_BEHIND
from ...hmis.series.lineage import Row, given_values

CHAIN = {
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
    "a weighted mean of the logarithms of the births that each piece of evidence implies, in which services "
    "lose weight where few may be served; below the nation, as a share of the preferred figure of the area "
    "above. Weights: "
)
_SUM_CHECKS = {
    "routine_sum": "100 x (sum of the preferred births of the areas below / the area's own - 1)",
    "combined_scaling": "100 x (preferred births / sum of what the evidence implies for the areas below - 1)",
}


def here(row: Row, **more: object) -> dict[str, object]:
    return {"area_id": row["area_id"], "year": row["year"], **more}


def rates_of(row: Row, *names: str) -> Evidence:
    where = {"area_id": [row["country"], row["area_id"]], "year": row["year"], "parameter": list(names)}
    return Evidence(HMIS_PARAMETERS, where)


def count_of(row: Row, indicator: str | list[str]) -> Evidence:
    return Evidence(SERVICE_COUNTS, here(row, indicator=indicator, is_annual=True))


def _guessed(row: Row) -> Explanation:
    parent = Lookup(AREAS, "parent_area_id", {"area_id": row["area_id"]})
    counts = {"area_id": parent, "indicator": list(SERVICES), "is_annual": True}
    return Explanation(
        "the median of the births that routine data imply for the other areas of its parent, as a share of the "
        "parent's preferred figure",
        [Evidence(SERVICE_COUNTS, counts)],
    )


def _pooled(row: Row, words: str) -> Explanation:
    if not words or "beside it" in words:
        return _guessed(row)
    weights = re.findall(r"(\w+) (\d+%)", words)
    kinds = {kind for kind, _ in weights}
    carried = re.search(r"routine data of (\d{4})", words)
    then = {**row, "year": int(carried[1])} if carried else row
    guides = sorted(kinds - {*SERVICES, "hmis"})
    evidence = [
        Evidence(TARGET_POPULATION, here(then, target="births", method=sorted(kinds & {*SERVICES, "hmis"}))),
        *([count_of(then, "bcg")] if "bcg" in kinds else []),
        Evidence(
            TARGET_POPULATION,
            here(row, target="births", method=[*guides, *(f"prorated_{g}" for g in guides)]),
        ),
        # Where the guide has no national births, a census's shares have no row of their own.
        *(
            [Evidence(CENSUS, {"area_id": row["area_id"]}, with_areas_below=True)]
            if any(kind.startswith("prorated_") for kind in kinds)
            else []
        ),
    ]
    return Explanation(_POOLING + ", ".join(map(" ".join, weights)), evidence)


def _relevelled(row: Row) -> Explanation:
    """The figure that was moved, the one that it meets, and the nation's, of which it is a part."""
    moved = re.findall(r"^From (\w+)\.", row["reason"])
    preferred = here(row, target=row["target"], is_preferred=True)
    met = [preferred | {"year": int(year)} for year in re.findall(r"to meet \w+ in (\d{4})", row["reason"])]
    nation = [preferred | {"area_id": row["country"]}] if row["area_id"] != row["country"] else []
    rows = [here(row, target=row["target"], method=moved), *met, *nation]
    return Explanation(row["reason"], [Evidence(TARGET_POPULATION, where) for where in rows])


def _second_year(row: Row) -> Explanation:
    years = re.findall(r"infants of (\d{4})", row["reason"])
    series = {"is_preferred": True} if row["is_preferred"] else {"method": row["method"]}
    infants = here(row, target="surviving_infants", **series) | {
        "year": int(years[0]) if years else row["year"]
    }
    return Explanation(row["reason"], [Evidence(TARGET_POPULATION, infants)])


def _explain_target(row: Row) -> Explanation | None:
    target, method = row["target"], row["method"]
    if target != "births" and (row["reason"] or "").startswith("From births"):
        births = Evidence(TARGET_POPULATION, here(row, target="births", method=method))
        return Explanation(CHAIN[target], [births, rates_of(row, *RATES_BEHIND[target])])
    if target == "surviving_second_year":
        return _second_year(row)
    if method.startswith("relevelled"):
        return _relevelled(row)
    if method == "combined":
        return _pooled(row, row["reason"].partition("Pooled from ")[2])
    if method in _FROM_SERVICE:
        setting, reached = SERVICES[method]
        return Explanation(
            _FROM_SERVICE[method], [count_of(row, method), rates_of(row, setting, *RATES_BEHIND[reached])]
        )
    if method == "hmis":
        named = {"live births": "live_births", "total births": "total_births", "under 1": "under1_population"}
        measures = [code for words, code in named.items() if words in row["reason"]] or ["total_population"]
        return Explanation("sum over units of the HMIS's expected births", given_values(row, measures)[:1])
    return None


def explain_check(row: Row) -> Explanation | None:
    name = row["check_name"]
    if name in _SUM_CHECKS:
        births = here(row, target="births", is_preferred=True)
        return Explanation(_SUM_CHECKS[name], [Evidence(TARGET_POPULATION, births, with_areas_below=True)])
    if name == "area_size_unknown":
        return _guessed(row) if row["status"] == "flag" else None
    if name == "preferred_jump":
        series = here(row, target=row["subject"], is_preferred=True) | {
            "year": [row["year"] - 1, row["year"]]
        }
        formula = (
            "100 x (preferred figure / the year before's, grown at the median rate of the years around - 1)"
        )
        return Explanation(formula, [Evidence(TARGET_POPULATION, series)])
    if name == "few_served_or_few_children":
        births = here(row, target="births", is_preferred=True)
        formula = (
            "100 x (births by services / births by population figures - 1), each as a share of the area above"
        )
        return Explanation(
            formula, [Evidence(TARGET_POPULATION, births, with_areas_below=row["value"] is None)]
        )
    return None


EXPLAINERS = {
    TARGET_POPULATION: _explain_target,
    COMBINED_WITHOUT: lambda row: _pooled(row, row["evidence"]),
    CHECKS: explain_check,
}
