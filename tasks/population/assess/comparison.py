"""Steps 1 and 2: the years assessed, and the programme's targets against other sources (chapter 3)."""

import pandas as pd

from ....schemas.settings.population import PopulationSettings
from ...common.frames import is_among, looked_up, national, positive, stacked
from .. import formulas
from ..findings import Codes, cause_of, coverage_impact, exceeds, judged, reported, years_label
from ..inputs import PopulationInputs
from ..rows import AREA, AREA_YEAR
from ..wpp import other_revisions, wpp_name

SUBJECT = [*AREA, "subject"]
# Methods that owe nothing to the programme's targets.
INDEPENDENT = [
    "crvs",
    "projection",
    "census",
    "survey_cbr",
    "abbreviated_projection",
    "prorated_population",
    "prorated_under5",
]


def assessed(
    rows: pd.DataFrame, has_figure: pd.Series, settings: PopulationSettings, key: list[str]
) -> pd.DataFrame:
    """Step 1: the rows of the ten years that end with the latest figure, which `period` names."""
    groups = [rows[name] for name in key]
    last = rows["year"].where(has_figure).groupby(groups).transform("max")
    last = last.fillna(rows["year"].groupby(groups).transform("max"))
    rows = rows.assign(last=last)[(last - rows["year"]).between(0, settings.preferred_years - 1)]
    return rows.assign(period=years_label(rows.groupby(key)["year"].transform("min"), rows["last"]))


def years_assessed(targets: pd.DataFrame, settings: PopulationSettings) -> pd.DataFrame:
    rows = assessed(targets, targets["value"].notna(), settings, SUBJECT)
    rows = rows.groupby([*SUBJECT, "period", "group"], as_index=False).agg(
        year=("year", "max"), value=("value", "count")
    )
    rows = rows.assign(statistic=rows["value"], reference=settings.preferred_years)
    return judged(
        rows,
        "years_assessed",
        rows["value"] < settings.min_years,
        "years_assessed.too_few",
        settings.min_years,
        passed="years_assessed.enough",
    )


def nothing_to_assess(inputs: PopulationInputs) -> pd.DataFrame:
    nations = national(inputs.hierarchy.areas)[AREA]
    return reported(
        nations[~is_among(nations, inputs.programme, ["country"])].assign(
            year=inputs.current_year, period="all"
        ),
        "years_assessed",
        "missing",
        "years_assessed.no_targets",
    )


def _compared(rows: pd.DataFrame, reference: pd.Series) -> pd.DataFrame:
    rows = rows.assign(
        reference=reference,
        statistic=formulas.relative_error_pct(rows["value"] - reference, positive(rows["value"])),
        coverage_impact_pct=coverage_impact(rows["coverage_pct"], rows["value"], reference),
    )
    return rows.assign(cause=cause_of(rows, "too_low", too_high=rows["statistic"] > 0))


def _messages(gap: str) -> dict[str, Codes]:
    """The statistic is the guide's, which divides by the target. The sentence gives the gap as it is read."""
    return {"too_high": (gap, "wpp_comparison.too_high"), "too_low": (gap, "wpp_comparison.too_low")}


def against_wpp(targets: pd.DataFrame, inputs: PopulationInputs) -> pd.DataFrame:
    """Each year, and the assessed years together as in the last row of table 3.2."""
    rows, wpp, limit = national(targets), inputs.wpp_targets, inputs.settings.source_difference_pct
    births, infants, revision = (
        looked_up(rows, wpp, AREA_YEAR, name) for name in ("births", "surviving_infants", "births_revision")
    )
    rows = _compared(rows.assign(wpp=wpp_name(revision)), births.where(rows["subject"] == "births", infants))
    messages = _messages("wpp_comparison.gap")
    has_target = rows["value"].notna()
    yearly = judged(
        rows[has_target],
        "wpp_comparison",
        exceeds(rows.loc[has_target, "statistic"].abs(), limit),
        messages,
        limit,
        missing="wpp_comparison.no_wpp",
    )
    both = rows.dropna(subset="statistic")
    totals = assessed(both, both["value"].notna(), inputs.settings, SUBJECT)
    totals = totals.groupby([*SUBJECT, "period", "group"], as_index=False).agg(
        year=("year", "max"),
        value=("value", "sum"),
        reference=("reference", "sum"),
        coverage_pct=("coverage_pct", "mean"),
    )
    totals = _compared(totals, totals["reference"])
    level = judged(
        totals,
        "wpp_level",
        exceeds(totals["statistic"].abs(), limit),
        "wpp_level.gap",
        limit,
    )
    return stacked(
        [yearly, reported(rows[~has_target], "wpp_comparison", "missing", "wpp_comparison.no_target"), level]
    )


def against_other_sources(
    targets: pd.DataFrame, estimates: pd.DataFrame, inputs: PopulationInputs
) -> pd.DataFrame:
    """Every independent estimate at hand, at every level. The subject is the target and the source."""
    older = other_revisions(inputs.wpp, inputs.settings.wpp_revision)
    # An area's share of the programme's own national target is no second opinion on its level.
    own_years = national(estimates[estimates["is_preferred"] & (estimates["method"] == "reported")])
    is_own = estimates["method"].str.startswith("prorated") & is_among(
        estimates, own_years, ["country", "year"]
    )
    others = stacked(
        [
            estimates[estimates["method"].isin(INDEPENDENT) & ~is_own],
            older.assign(target="births", method="wpp" + older["revision"].astype("str")),
            inputs.hmis_births[inputs.hmis_births["method"] != "bcg"].assign(target="births"),
        ]
    )[[*AREA_YEAR, "target", "method", "value"]].rename(columns={"target": "subject", "value": "other"})
    rows = targets.dropna(subset="value").merge(others, on=[*AREA_YEAR, "subject"])
    rows = _compared(rows, rows["other"]).assign(subject=rows["subject"] + ":" + rows["method"])
    limit = inputs.settings.source_difference_pct
    is_same = (rows["value"] - rows["reference"]).abs() < 1
    return stacked(
        [
            judged(
                rows[~is_same],
                "source_comparison",
                exceeds(rows.loc[~is_same, "statistic"].abs(), limit),
                _messages("source_comparison.gap"),
                limit,
            ),
            reported(
                rows[is_same].assign(threshold=limit),
                "source_comparison",
                "pass",
                "source_comparison.same",
            ),
        ]
    )
