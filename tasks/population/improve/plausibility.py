"""Births and growth rates that are too far out to build on. The guide sets no such limits."""

import numpy as np
import pandas as pd

from ...common.frames import first_of_each, is_among, looked_up, national, stacked
from ...common.wording.sentences import sentences
from ..findings import by_span, cause_of, coverage_impact, exceeds, reported
from ..formulas import growth_pct
from ..inputs import PopulationInputs
from ..rows import AREA, AREA_YEAR
from .growth import BASE

KEY = [*AREA_YEAR, "method"]
# A figure is compared with its own series over this many years on each side.
_YEARS_AROUND = 2
_FAULTS = {
    "far_from_sources": "implausible_births.far_from_sources",
    "far_from_series": "implausible_births.far_from_series",
    "provisional": "implausible_births.provisional",
}


def implausible_bases(bases: pd.DataFrame, programme: pd.DataFrame, inputs: PopulationInputs) -> pd.DataFrame:
    """Bases with a `fault`, its `cause` and the `reference` that shows it. WPP's figures are never doubted.

    One other source can outvote a figure only if it is WPP: of two others, either may be the wrong one.
    """
    settings = inputs.settings
    fit = bases[bases["fault"].isna() & bases["value"].notna()]
    rows = fit.loc[fit["method"] != "wpp", [*KEY, "value", "census_year"]]
    rows = rows[rows["year"] <= inputs.last_year]
    if rows.empty:
        return rows.assign(fault="")
    targets = national(programme[programme["target"] == "births"]).assign(method="reported")
    others = stacked([fit[[*KEY, "value"]], targets[[*KEY, "value"]]])
    pairs = rows.merge(others.rename(columns={"method": "other", "value": "reference"}), on=AREA_YEAR)
    pairs = pairs[pairs["method"] != pairs["other"]]
    pairs = pairs.assign(
        ratio=_ratio(pairs["value"], pairs["reference"]), votes=1 + (pairs["other"] == "wpp").astype("int64")
    )
    pairs["votes"] = pairs.groupby(KEY)["votes"].transform("sum")
    nearest = first_of_each(pairs, KEY, "ratio")
    rows = rows.assign(
        **{name: looked_up(rows, nearest, KEY, name) for name in ("other", "reference", "ratio", "votes")}
    )
    is_outvoted = (rows["votes"] > 1) & exceeds(rows["ratio"], settings.max_source_ratio)

    usual = _usual(rows, rows[~is_outvoted])
    is_apart = exceeds(_ratio(rows["value"], usual), settings.max_series_ratio)
    is_apart &= ~(rows["ratio"] <= settings.max_series_ratio)
    rows = rows.assign(
        cause=cause_of(rows, "far_from_series", far_from_sources=is_outvoted),
        reference=rows["reference"].where(is_outvoted, usual),
        threshold=np.where(is_outvoted, settings.max_source_ratio, settings.max_series_ratio),
        setting=np.where(is_outvoted, "max_source_ratio", "max_series_ratio"),
    )
    is_far = is_outvoted | is_apart
    provisional = _provisional(rows[~is_far], others, settings.max_latest_fall_pct)
    rows = pd.concat([rows[is_far], provisional])
    faults = [sentences(rows[rows["cause"] == cause], code) for cause, code in _FAULTS.items()]
    return rows.assign(fault=pd.concat(faults).reindex(rows.index))


def _provisional(rows: pd.DataFrame, sources: pd.DataFrame, max_fall_pct: float) -> pd.DataFrame:
    """A last year of registration that has fallen as no other source has: late births may be yet to come."""
    registered = rows[rows["method"] == "crvs"]
    last = first_of_each(registered.assign(age=-registered["year"]), AREA, "age").drop(columns="age")
    before = [_years_before(last, registered, years) for years in range(1, _YEARS_AROUND + 2)]
    # A return to the usual level after one high year is no fall.
    reference = np.minimum(before[0], pd.concat(before, axis=1).median(axis=1))
    others = sources[sources["method"] != "crvs"]
    fallen = others[exceeds(-growth_pct(_years_before(others, others, 1), others["value"]), max_fall_pct)]
    is_provisional = exceeds(-growth_pct(reference, last["value"]), max_fall_pct)
    return last.assign(
        cause="provisional", reference=reference, threshold=max_fall_pct, setting="max_latest_fall_pct"
    )[is_provisional & ~is_among(last, fallen, AREA_YEAR)]


def _years_before(rows: pd.DataFrame, series: pd.DataFrame, years: int) -> pd.Series:
    return looked_up(rows.assign(year=rows["year"] - years), series, KEY, "value")


def implausible_areas(births: pd.DataFrame, inputs: PopulationInputs) -> pd.DataFrame:
    """The same for areas, which have only their own series to go by, and vary more."""
    settings = inputs.settings
    rows = births.loc[births["area_id"] != births["country"], [*KEY, "value", "census_year"]]
    # Part of a year, or other borders, are no slip.
    changes = inputs.noticed_changes
    changes = changes[
        (changes["role"] == "goes_on") | ((changes["role"] != "reports_late") & (changes["month"] > 1))
    ]
    rows = rows[~((rows["year"] - looked_up(rows, changes, AREA, "year")).abs() <= _YEARS_AROUND)]
    if rows.empty:
        return rows
    limit = settings.max_area_series_ratio
    rows = rows.assign(
        reference=_usual(rows, rows),
        cause="far_from_series",
        threshold=limit,
        setting="max_area_series_ratio",
    )
    is_large = np.maximum(rows["value"], rows["reference"]) >= settings.area_series_min_births
    rows = rows[is_large & exceeds(_ratio(rows["value"], rows["reference"]), limit)]
    return rows.assign(fault=sentences(rows, _FAULTS["far_from_series"]))


def _usual(rows: pd.DataFrame, series: pd.DataFrame) -> pd.Series:
    """The median of the years around. It is of logarithms, so that of just two figures neither is trusted."""
    around = [
        looked_up(rows.assign(year=rows["year"] + shift), series, [*KEY, "census_year"], "value")
        for shift in range(-_YEARS_AROUND, _YEARS_AROUND + 1)
    ]
    return pd.concat(around, axis=1).clip(lower=1).transform(np.log).median(axis=1).transform(np.exp)


def _ratio(one: pd.Series, other: pd.Series) -> pd.Series:
    """The larger over the smaller."""
    ratio = one.clip(lower=1) / other.clip(lower=1)
    return ratio.where(ratio >= 1, 1 / ratio)


def skipped_growth(future: pd.DataFrame) -> pd.DataFrame:
    """The rows of `future_births` that would have been used, but for their rate."""
    first = first_of_each(future, [*BASE, "year"], "order")
    return first[~first["is_plausible"]]


def with_skips(carried: pd.DataFrame, implausible: pd.DataFrame, skipped: pd.DataFrame) -> pd.DataFrame:
    """Carried figures whose `reason` says which later figure, or which rate, was left aside."""
    notes = []
    if len(implausible):
        later = carried[KEY].merge(
            implausible[[*KEY, "fault"]], on=[*AREA, "method"], suffixes=("", "_fault")
        )
        later = later[later["year_fault"] > looked_up(later, carried, KEY, "from_year")]
        later = first_of_each(later[later["year_fault"] <= later["year"]], KEY, "year_fault")
        notes.append(later.assign(note=sentences(later, "guide_births.later_unused")))
    if len(skipped):
        notes.append(skipped.assign(note=sentences(skipped, "guide_births.rate_skipped")))
    for rows in notes:
        carried = carried.assign(reason=carried["reason"] + looked_up(carried, rows, KEY, "note").fillna(""))
    return carried


def with_provisional_doubt(carried: pd.DataFrame, implausible: pd.DataFrame, z: float) -> pd.DataFrame:
    """A provisional figure may prove right, so the intervals of those carried past it reach down to it."""
    if implausible.empty:
        return carried
    doubted = implausible[implausible["cause"] == "provisional"]
    series = [*AREA, "method"]
    distance = np.log(_ratio(doubted["value"], looked_up(doubted, carried, KEY, "value")))
    doubt = looked_up(carried, doubted.assign(sd=distance / z), series, "sd")
    is_past = carried["year"] >= looked_up(carried, doubted, series, "year")
    return carried.assign(added_sd=doubt.where(is_past, carried.get("added_sd")))


def plausibility_checks(
    implausible: pd.DataFrame, skipped: pd.DataFrame, inputs: PopulationInputs
) -> pd.DataFrame:
    found = [pd.DataFrame()]
    if len(implausible):
        rows = implausible.assign(
            subject=implausible["method"],
            statistic=_ratio(implausible["value"], implausible["reference"]).mask(
                implausible["cause"] == "provisional",
                -growth_pct(implausible["reference"], implausible["value"]),
            ),
            coverage_impact_pct=coverage_impact(
                inputs.settings.assumed_coverage_pct, implausible["reference"], implausible["value"]
            ),
        )
        found.append(
            reported(
                rows.drop_duplicates(KEY), "implausible_births", "flag", "implausible_births.passed_over"
            )
        )
    if len(skipped):
        rows = skipped[[*BASE, "year", "growth_source"]].assign(
            subject=skipped["method"] + ":" + skipped["growth_source"],
            statistic=skipped["fastest_pct"],
            threshold=inputs.settings.max_carried_growth_pct,
        )
        found.append(
            reported(
                by_span(rows, [*AREA, "subject"]),
                "implausible_growth",
                "flag",
                "implausible_growth.not_carried",
            )
        )
    return stacked(found)


def with_faults(bases: pd.DataFrame, implausible: pd.DataFrame) -> pd.DataFrame:
    if implausible.empty:
        return bases
    is_unfit = is_among(bases, implausible, KEY)
    return bases.assign(fault=bases["fault"].mask(is_unfit, looked_up(bases, implausible, KEY, "fault")))
