"""Each area's share of its parent's births, by each basis of proration (15.1, 15.4, 15.6)."""

import numpy as np
import pandas as pd

from ...common.frames import is_among, looked_up, nearest_in_time, positive, stacked, worded
from .. import formulas
from ..boundaries import in_areas_of_the_year
from ..hierarchy import Summed
from ..inputs import PopulationInputs
from ..rows import AREA, AREA_YEAR, FAMILY, FAMILY_YEAR

BASES = {
    "crvs": "registered births",
    "projection": "projected births",
    "census": "births in the census",
    "under5": "ages 0-4 in the census",
    "population": "the population in the census",
    "reported": "the programme's targets",
    "incomplete_crvs": "incompletely registered births",
    "bcg": "BCG doses",
}
FROM_CENSUS = ["under5", "population"]
COLUMNS = [
    *AREA_YEAR,
    "parent_area_id",
    "basis",
    "share",
    "total",
    "count",
    "is_whole",
    "from_year",
    "census_year",
    "drift",
    "note",
]


def counted_shares(summed: Summed, least_whole: float, inputs: PopulationInputs) -> pd.DataFrame:
    """Shares in the years that a source has.

    A family that lacks areas has shares only if the source gives the parent's own figure to divide by. They
    then add up to less than 1, and `is_whole` is false. Areas that make up less than `least_whole` of that
    figure are taken to be only some of the family; the bar is lower where a hierarchy lists no others.
    """
    families = summed.families
    areas = inputs.hierarchy.areas
    is_declared = is_among(families, areas[areas["is_declared"]], FAMILY)
    least = pd.Series(least_whole, families.index).where(
        families["is_complete"], 1 - inputs.settings.whole_tolerance_pct / 100
    )
    least = least.mask(
        families["is_complete"] & is_declared, min(least_whole, inputs.settings.min_declared_share)
    )
    is_part = families["total"] < least * families["whole"]
    families = families.assign(
        is_whole=~is_part, divisor=positive(families["total"].mask(is_part, families["whole"]))
    )
    families = families[families["is_complete"] | families["whole"].notna()].dropna(subset="divisor")
    note = worded(families.dropna(subset="lacking"), " The source lacks {lacking}.").reindex(families.index)
    families = families.assign(note=note.fillna(""))[
        [*FAMILY_YEAR, "divisor", "total", "count", "is_whole", "note"]
    ]
    members = summed.rows[summed.rows["is_member"]]
    rows = members.merge(families, on=FAMILY_YEAR)
    return rows.assign(share=rows["value"] / rows["divisor"])


def faults_of(summed: Summed, shares: pd.DataFrame) -> pd.DataFrame:
    """The families and years for which a source gives no shares, with the areas that it lacks."""
    families = summed.families
    return families.loc[~is_among(families, shares, FAMILY_YEAR), [*FAMILY_YEAR, "lacking"]]


def through_the_years(
    counted: pd.DataFrame, basis: str, years: pd.DataFrame, inputs: PopulationInputs
) -> pd.DataFrame:
    """For each of a country's `years`, the shares of the latest count that is young enough (15.6)."""
    settings = inputs.settings
    counts = counted[FAMILY_YEAR].drop_duplicates()
    wanted = counts[FAMILY].drop_duplicates().merge(years[["country", "year"]], on="country")
    is_census = basis in FROM_CENSUS
    limit = (
        settings.max_census_age_years if is_census or basis == "census" else settings.max_extrapolation_years
    )
    wanted["from_year"] = nearest_in_time(wanted, counts, FAMILY, "backward", limit)["from_year"]
    if is_census:
        first = nearest_in_time(wanted, counts, FAMILY, "forward", settings.max_years_before_census)
        wanted["from_year"] = wanted["from_year"].fillna(first["from_year"])
    wanted = wanted.dropna(subset="from_year").astype({"from_year": "int64"})
    rows = wanted.merge(counted.rename(columns={"year": "from_year"}), on=[*FAMILY, "from_year"]).assign(
        basis=basis
    )
    if is_census or basis == "census":
        rows["census_year"] = rows["from_year"].astype(float)
    rows = rows.reindex(columns=COLUMNS)
    rows = rows[~(rows["year"] - rows["census_year"] > settings.max_census_age_years)]
    if is_census and settings.share_drift:
        rows = with_drift(rows, counted, inputs)
    if rows.empty:
        return rows
    family = [rows[name] for name in FAMILY_YEAR]
    rows = rows.assign(all_shares=rows["share"].groupby(family).transform("sum"))
    rows = inputs.hierarchy.placed(
        in_areas_of_the_year(rows, inputs.boundary_changes, inputs.census_totals.rows)
    )
    rows = rows[rows["exists"]]
    is_all_there = np.isclose(rows.groupby(FAMILY_YEAR)["share"].transform("sum"), rows["all_shares"])
    return rows.assign(is_whole=rows["is_whole"] & is_all_there)[COLUMNS]


def with_drift(rows: pd.DataFrame, counted: pd.DataFrame, inputs: PopulationInputs) -> pd.DataFrame:
    """Section 15.6: shares on the line through two censuses, between them and after the last."""
    counts = counted[FAMILY_YEAR].drop_duplicates().sort_values("year")
    of_family = counts.groupby(FAMILY)["year"]
    counts["other_year"] = of_family.shift(-1).fillna(of_family.shift())
    changes = census_changes(
        counted, counts.dropna(subset="other_year").astype({"other_year": "int64"}), inputs
    )
    rows = rows.merge(changes.rename(columns={"year": "from_year"}), on=[*AREA, "from_year"], how="left")
    line = formulas.on_line(rows["year"], rows["from_year"], 1, rows["other_year"], rows["ratio"])
    moves = (rows["year"] > rows["from_year"]) & line.notna()
    # Carried on for long enough, a falling line would leave an area with no births at all.
    floor = (rows["year"] > rows["other_year"]) * (1 - inputs.settings.max_drift_loss_pct / 100)
    share = rows["share"] * line.clip(lower=floor).where(moves, 1)
    family = [rows[name] for name in FAMILY_YEAR]
    share = share / share.groupby(family).transform("sum").where(rows["is_whole"] & moves, 1)
    drift = (share / positive(rows["share"])).where(rows["year"] > rows["other_year"])
    note = worded(rows[moves], " The share follows its change against the census of {other_year:.0f} (15.6).")
    return rows.assign(share=share, drift=drift, note=rows["note"] + note.reindex(rows.index).fillna(""))[
        COLUMNS
    ]


def census_changes(counted: pd.DataFrame, pairs: pd.DataFrame, inputs: PopulationInputs) -> pd.DataFrame:
    """Each area's share in `other_year` over its share in `year`, as a `ratio`, for pairs of censuses.

    Areas are compared in units that are the same at both (15.7): those of one split or merger together, and
    all that only one census has together. If only one of the two has any such, nothing can be compared.
    """
    if pairs.empty:
        return counted[AREA_YEAR].iloc[:0].assign(other_year=0, ratio=1.0)
    pair = [*FAMILY_YEAR, "other_year"]
    shares = counted[[*AREA_YEAR, "parent_area_id", "share"]]
    here = shares.merge(pairs, on=FAMILY_YEAR).assign(is_other=False)
    there = (
        shares.rename(columns={"year": "other_year"})
        .merge(pairs, on=[*FAMILY, "other_year"])
        .assign(is_other=True)
    )
    both = stacked([here, there])
    changes = (
        both[[*AREA_YEAR, "other_year"]]
        .drop_duplicates()
        .merge(inputs.boundary_changes.rename(columns={"year": "change_year"}), on=AREA)
    )
    span = changes[["year", "other_year"]]
    changes = changes[
        (changes["change_year"] > span.min(axis=1)) & (changes["change_year"] <= span.max(axis=1))
    ]
    key = [*AREA_YEAR, "other_year"]
    both["unit"] = looked_up(both, changes.drop_duplicates(key), key, "change").fillna(both["area_id"])
    both["unit"] = both["unit"].where(both.groupby([*pair, "unit"])["is_other"].transform("nunique") == 2, "")
    units = both.groupby([*pair, "unit", "is_other"], as_index=False)[["share"]].sum()
    units = units[~units["is_other"]].merge(units[units["is_other"]], on=[*pair, "unit"], how="outer")
    units["ratio"] = units["share_y"] / positive(units["share_x"])
    units = units[units["ratio"].notna().groupby([units[name] for name in pair]).transform("all")]
    rows = both[~both["is_other"]].merge(units[[*pair, "unit", "ratio"]], on=[*pair, "unit"])
    return rows[[*AREA_YEAR, "other_year", "ratio"]]
