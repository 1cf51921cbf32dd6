"""Each area's share of its parent's births, by each basis of proration (15.1, 15.4, 15.6)."""

import numpy as np
import pandas as pd

from ...common.frames import is_among, nearest_in_time, positive, stacked
from ...common.wording.sentences import said_where, sentences
from .. import formulas
from ..boundaries import across_noticed_changes, in_areas_of_the_year
from ..hierarchy import Summed
from ..inputs import PopulationInputs
from ..rows import AREA, AREA_YEAR, FAMILY, FAMILY_YEAR
from .census_changes import census_changes, census_pairs

BEST_AGES = "best_ages"
FROM_BIRTHS = ["crvs", "projection", "census"]
OLDEST_AGES = {"under5": 4.0, "population": np.inf}
FROM_CENSUS = list(OLDEST_AGES)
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
    "oldest_age",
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
    note = said_where(families, families["lacking"].notna(), "guide_shares.source_lacks")
    families = families.assign(note=note)[[*FAMILY_YEAR, "divisor", "total", "count", "is_whole", "note"]]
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
    is_census = basis in FROM_CENSUS
    limit = (
        settings.max_census_age_years if is_census or basis == "census" else settings.max_extrapolation_years
    )
    rows = from_latest_count(counted, years, limit, settings.max_years_before_census if is_census else 0)
    if is_census or basis == "census":
        rows["census_year"] = rows["from_year"].astype(float)
    rows = rows.assign(basis=basis, oldest_age=OLDEST_AGES.get(basis, np.nan)).reindex(columns=COLUMNS)
    rows = rows[~(rows["year"] - rows["census_year"] > settings.max_census_age_years)]
    if is_census and settings.share_drift:
        rows = with_drift(rows, counted, inputs)
    return in_existing_areas(rows, inputs)


def from_latest_count(
    counted: pd.DataFrame, years: pd.DataFrame, years_after: int | None, years_before: int
) -> pd.DataFrame:
    """Each count's rows, repeated for the years that it serves, with its own year as `from_year`."""
    counts = counted[FAMILY_YEAR].drop_duplicates()
    wanted = counts[FAMILY].drop_duplicates().merge(years[["country", "year"]], on="country")
    from_year = nearest_in_time(wanted, counts, FAMILY, "backward", years_after)["from_year"]
    if years_before:
        from_year = from_year.fillna(
            nearest_in_time(wanted, counts, FAMILY, "forward", years_before)["from_year"]
        )
    wanted = wanted.assign(from_year=from_year).dropna(subset="from_year").astype({"from_year": "int64"})
    return wanted.merge(counted.rename(columns={"year": "from_year"}), on=[*FAMILY, "from_year"])


def in_existing_areas(rows: pd.DataFrame, inputs: PopulationInputs) -> pd.DataFrame:
    """Shares of the areas that exist in each year (15.7). Where one is lost, the rest are not whole."""
    if rows.empty:
        return rows
    family = [rows[name] for name in FAMILY_YEAR]
    rows = rows.assign(all_shares=rows["share"].groupby(family).transform("sum"))
    rows = across_noticed_changes(rows, inputs.noticed_changes, inputs.census_totals.rows)
    rows = inputs.hierarchy.placed(
        in_areas_of_the_year(rows, inputs.boundary_changes, inputs.census_totals.rows)
    )
    rows = rows[rows["exists"]]
    is_all_there = np.isclose(rows.groupby(FAMILY_YEAR)["share"].transform("sum"), rows["all_shares"])
    return rows.assign(is_whole=rows["is_whole"] & is_all_there)[COLUMNS]


def with_drift(rows: pd.DataFrame, counted: pd.DataFrame, inputs: PopulationInputs) -> pd.DataFrame:
    """Section 15.6: shares on the line through two censuses, between them and after the last."""
    pairs = stacked([census_pairs(counted, "next"), census_pairs(counted, "previous")])
    changes = census_changes(counted, pairs.drop_duplicates(FAMILY_YEAR), inputs)
    rows = rows.merge(changes.rename(columns={"year": "from_year"}), on=[*AREA, "from_year"], how="left")
    line = formulas.on_line(rows["year"], rows["from_year"], 1, rows["other_year"], rows["ratio"])
    moves = (rows["year"] > rows["from_year"]) & line.notna()
    # Carried on for long enough, a falling line would leave an area with no births at all.
    floor = (rows["year"] > rows["other_year"]) * (1 - inputs.settings.max_drift_loss_pct / 100)
    share = rows["share"] * line.clip(lower=floor).where(moves, 1)
    family = [rows[name] for name in FAMILY_YEAR]
    share = share / share.groupby(family).transform("sum").where(rows["is_whole"] & moves, 1)
    drift = (share / positive(rows["share"])).where(rows["year"] > rows["other_year"])
    note = sentences(rows[moves], "guide_shares.drift") + rows.loc[moves, "doubt"].astype("str")
    return rows.assign(share=share, drift=drift, note=rows["note"] + note.reindex(rows.index).fillna(""))[
        COLUMNS
    ]
