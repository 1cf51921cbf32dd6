"""Findings about Part II's own inputs and results."""

import math
from typing import get_args

import pandas as pd

from ....schemas.settings.population import RoutineMethod
from ....schemas.tables.population_inputs import BIRTHS, CENSUS
from ...common.frames import (
    each_year,
    is_among,
    looked_up,
    national,
    nearest_in_time,
    positive,
    stacked,
)
from ...common.wording.sentences import sentence, sentences
from ..assess.sums import source_sums
from ..findings import by_span, cause_of, coverage_impact, exceeds, judged, reported, years_label
from ..formulas import relative_error_pct
from ..inputs import PopulationInputs
from ..parts.mixtures import mixture_findings
from ..parts.verdicts import parts_findings
from ..rows import AREA, AREA_YEAR, FAMILY
from .bases import Bases
from .census_faults import unusable_censuses
from .census_review import census_against_wpp, compare_censuses
from .given_births import GivenBirths
from .growth import given_growth
from .shares import BEST_AGES, FROM_BIRTHS


def review(rows: pd.DataFrame, given: GivenBirths, bases: Bases, inputs: PopulationInputs) -> pd.DataFrame:
    preferred = rows[rows["is_preferred"]]
    births = preferred[preferred["target"] == "births"]
    return stacked(
        [
            _lacking_births(births, inputs),
            _lacking_infants(births, preferred[preferred["target"] != "births"]),
            _lacking_areas(births, bases, inputs),
            _far_from_base(national(births), inputs),
            _against_wpp(national(births), inputs),
            _old_projections(national(given.projected), inputs),
            _old_censuses(rows[rows["target"] == "births"], inputs),
            _unmet_override(births, inputs),
            compare_bases(rows[rows["target"] == "births"], inputs),
            compare_censuses(inputs),
            census_against_wpp(inputs),
            source_sums(given.families, inputs),
            parts_findings(given.disagreements, inputs.files_of(BIRTHS), inputs.settings),
            parts_findings(inputs.settled_census.disagreements, inputs.files_of(CENSUS), inputs.settings),
            mixture_findings(inputs.kept_counts),
            unusable_censuses(inputs),
            _doubtful_rates(inputs),
            inputs.stated_changes[1],
        ]
    )


def _years_needed(inputs: PopulationInputs) -> pd.DataFrame:
    """The guide advises at least five years; here they end with the last one to be planned for."""
    nations = national(inputs.hierarchy.areas)[AREA].reset_index(drop=True)
    last = pd.Series(inputs.last_year, index=nations.index)
    return each_year(nations, last - max(inputs.settings.min_years, 1) + 1, last)


def _lacking_births(births: pd.DataFrame, inputs: PopulationInputs) -> pd.DataFrame:
    needed = _years_needed(inputs)
    lacking = by_span(needed[~is_among(needed, births, AREA_YEAR)], AREA).assign(subject="births")
    return reported(
        lacking,
        "national_births",
        "missing",
        "national_births.none",
    )


def _lacking_infants(births: pd.DataFrame, infants: pd.DataFrame) -> pd.DataFrame:
    lacking = births[~is_among(births, infants, AREA_YEAR)]
    lacking = by_span(lacking[["country", "year"]].drop_duplicates(), ["country"])
    return reported(
        lacking.assign(area_id=lacking["country"], subject="surviving_infants"),
        "infant_mortality",
        "missing",
        "infant_mortality.none",
    )


def _lacking_areas(births: pd.DataFrame, bases: Bases, inputs: PopulationInputs) -> pd.DataFrame:
    """One finding for each level and run of years, up to the latest for which the nation has births."""
    latest = national(births)
    latest = latest[latest["year"] <= inputs.last_year].groupby("country", as_index=False)
    latest = latest.agg(first=("year", "min"), year=("year", "max"))
    areas = inputs.hierarchy.areas
    due = inputs.hierarchy.placed(
        areas.loc[areas["area_level"] > 0, [*AREA, "area", "valid_from"]].merge(latest, on="country")
    )
    lacking = due[due["exists"] & ~is_among(due, births, AREA_YEAR)]
    last_known = nearest_in_time(lacking, births[AREA_YEAR], AREA)["from_year"].astype(float)
    first = (last_known + 1).fillna(lacking[["first", "valid_from"]].max(axis="columns"))
    lacking = lacking.assign(period=years_label(first, lacking["year"]))
    faults = bases.faults.dropna(subset="lacking").sort_values("year").drop_duplicates(FAMILY, keep="last")
    faults = faults.assign(why=sentences(faults, "area_births.source_lacks"))
    lacking = lacking.assign(why=looked_up(lacking, faults, FAMILY, "why"))
    is_absorbed = is_among(lacking, births[births["is_in_parent"]], [*FAMILY, "year"])
    lacking["why"] = lacking["why"].mask(is_absorbed, sentence("area_births.absorbed"))
    found = lacking.groupby(["country", "year", "period", "area_level"], as_index=False).agg(
        value=("area", "size"), names=("area", sorted), why=("why", "first")
    )
    found = found.assign(area_id=found["country"], subject="level_" + found["area_level"].astype("str"))
    said = sentences(found, "area_births.none") + found["why"].astype("str").fillna("")
    return reported(found, "area_births", "missing", said + sentence("area_births.remedy"))


def _far_from_base(births: pd.DataFrame, inputs: PopulationInputs) -> pd.DataFrame:
    rows = births.assign(statistic=births["year"] - births["from_year"], subject="births")
    rows = rows[rows["statistic"] > 0]
    limit = inputs.settings.preferred_extrapolation_years
    return judged(
        rows,
        "extrapolation",
        rows["statistic"] > limit,
        "extrapolation.too_far",
        limit,
    )


def _against_wpp(births: pd.DataFrame, inputs: PopulationInputs) -> pd.DataFrame:
    """Section 3.1 for the checklist's own choice, which is only as good as the file behind it."""
    rows = births[~births["method"].isin(["wpp", "reported"])]
    reference = looked_up(rows, inputs.wpp_targets, AREA_YEAR, "births")
    rows = rows.assign(
        subject="births",
        reference=reference,
        statistic=relative_error_pct(rows["value"] - reference, positive(rows["value"])),
        coverage_impact_pct=coverage_impact(inputs.settings.assumed_coverage_pct, rows["value"], reference),
    )
    is_short = (rows["method"] == "crvs") & rows["completeness"].isna() & (rows["statistic"] < 0)
    messages = {
        "incomplete_registration": ("estimate_comparison.gap", "estimate_comparison.incomplete_registration"),
        "differs": ("estimate_comparison.gap", "estimate_comparison.differs"),
    }
    limit = inputs.settings.source_difference_pct
    rows = rows.assign(cause=cause_of(rows, "differs", incomplete_registration=is_short))
    return judged(rows, "estimate_comparison", exceeds(rows["statistic"].abs(), limit), messages, limit)


def _old_projections(projected: pd.DataFrame, inputs: PopulationInputs) -> pd.DataFrame:
    limit = inputs.settings.max_census_age_years
    rows = projected.assign(
        statistic=projected["year"] - projected["census_year"], threshold=limit, subject="projection"
    )
    return reported(
        by_span(rows[(rows["statistic"] > limit) & (rows["year"] <= inputs.last_year)], AREA).assign(
            cause="not_used"
        ),
        "census_age",
        "flag",
        "census_age.not_used",
    )


def _old_censuses(births: pd.DataFrame, inputs: PopulationInputs) -> pd.DataFrame:
    """One finding for each level and census that is past the limit, where areas have no births of their own."""
    limit = inputs.settings.max_census_age_years
    rows = births[(births["basis"] == BEST_AGES) & (births["year"] - births["census_year"] > limit)]
    counted = births[births["is_preferred"] & births["basis"].isin(FROM_BIRTHS)]
    rows = by_span(rows[~is_among(rows, counted, AREA_YEAR)], ["country", "area_level", "census_year"])
    return reported(
        rows[["country", "year", "period", "area_level", "census_year"]].assign(
            area_id=rows["country"],
            subject="level_" + rows["area_level"].astype("str"),
            statistic=rows["year"] - rows["census_year"],
            threshold=limit,
            cause="old_shares",
        ),
        "census_age",
        "flag",
        "census_age.old_shares",
    )


def _unmet_override(births: pd.DataFrame, inputs: PopulationInputs) -> pd.DataFrame:
    found = []
    for setting, is_national in (("national_method", True), ("area_method", False)):
        method = getattr(inputs.settings, setting)
        if method is None or method in get_args(RoutineMethod):
            continue
        unmet = births[((births["area_level"] == 0) == is_national) & ~births["is_overridden"]]
        unmet = unmet.groupby("country", as_index=False).agg(
            first=("year", "min"), year=("year", "max"), value=("year", "nunique")
        )
        unmet = unmet.assign(
            area_id=unmet["country"], subject=setting, period=years_label(unmet["first"], unmet["year"])
        )
        found.append(
            reported(unmet.assign(method=method), "method_override", "missing", "method_override.unmet")
        )
    return stacked([pd.DataFrame(), *found])


def compare_bases(births: pd.DataFrame, inputs: PopulationInputs) -> pd.DataFrame:
    """Section 15.5: the preferred figure against each other basis, in the year of its count."""
    prorated = births[births["method"].str.startswith("prorated_")]
    chosen = births.loc[
        births["is_preferred"] & (births["area_level"] > 0),
        [*AREA_YEAR, "value", "method", "basis", "oldest_age"],
    ]
    rows = chosen.merge(
        prorated[prorated["from_year"] == prorated["year"]], on=AREA_YEAR, suffixes=("", "_other")
    )
    # Our own shares are of interest only where they show that the census's child ages conflict.
    rows["are_children"] = (rows["oldest_age_other"] < rows["oldest_age"]) & (rows["oldest_age"] < math.inf)
    rows = rows[
        (rows["basis"] != rows["basis_other"]) & (rows["are_children"] | (rows["basis_other"] != BEST_AGES))
    ]
    average = positive((rows["value"] + rows["value_other"]) / 2)
    limit = inputs.settings.basis_difference_pct
    rows = rows[[*AREA_YEAR, "value", "method"]].assign(
        subject=rows["method_other"],
        cause=cause_of(rows, "differs", child_ages=rows["are_children"]),
        reference=rows["value_other"],
        statistic=100 * (rows["value"] - rows["value_other"]) / average,
        coverage_impact_pct=coverage_impact(
            inputs.settings.assumed_coverage_pct, rows["value"], rows["value_other"]
        ),
    )
    messages = {
        "differs": ("proration_bases.gap", "proration_bases.differs"),
        "child_ages": ("proration_bases.gap", "proration_bases.child_ages"),
    }
    is_chance = (rows["cause"] == "child_ages") & (
        (rows["value"] - rows["reference"]).abs() < inputs.settings.intervals.z * rows["value"] ** 0.5
    )
    return judged(
        rows, "proration_bases", exceeds(rows["statistic"].abs(), limit) & ~is_chance, messages, limit
    )


def _doubtful_rates(inputs: PopulationInputs) -> pd.DataFrame:
    growth = given_growth(inputs)
    rates = inputs.all_rates
    rows = stacked(
        [
            rates[~rates["is_plausible"]].assign(cause="out_of_range"),
            growth[growth["is_fraction"]].assign(cause="fraction"),
        ]
    )
    rows = (
        rows.astype({"year": "int64"}).assign(subject=rows["rate"]).drop_duplicates([*AREA_YEAR, "subject"])
    )
    messages = {"out_of_range": "rate_unit.out_of_range", "fraction": "rate_unit.fraction"}
    return reported(rows, "rate_unit", "flag", messages)
