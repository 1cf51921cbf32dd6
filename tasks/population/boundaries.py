"""Splits and mergers of areas (15.7).

A change is the areas `before` and `after` a year, within one outer boundary.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...schemas.errors import nearest_name
from ...schemas.settings.population import BoundaryChange
from ..areas.changes.borders import on_borders_of_the_year
from ..areas.names import loose_name_key, name_key
from ..common.frames import is_among, looked_up, stacked
from ..common.wording.sentences import sentence
from .findings import reported
from .rows import AREA, FAMILY

CHANGE_TYPES = {
    "country": "str",
    "change": "str",
    "year": "int64",
    "area_id": "str",
    "is_after": bool,
    "weight": float,
}


def stated_changes(
    areas: pd.DataFrame, changes: Sequence[BoundaryChange]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The changes in the settings, and a finding for each one that names an unknown or ambiguous area."""
    rows, faults = [], []
    for country, own in areas[areas["area_level"] > 0].groupby("country") if changes else ():
        for number, change in enumerate(changes, 1):
            names = [*change.before, *change.after]
            found = {name: _area_named(name, own) for name in names}
            if unknown := [name for name, area_id in found.items() if area_id is None]:
                nearest = nearest_name(unknown[0], own["area"])
                faults.append((country, country, change.year, f"change_{number}", unknown[0], nearest))
                continue
            weights = [np.nan] * len(change.before) + (change.shares or [np.nan] * len(change.after))
            for at, (name, weight) in enumerate(zip(names, weights, strict=True)):
                rows.append(
                    (country, f"change {number}", change.year, found[name], at >= len(change.before), weight)
                )
    findings = reported(
        pd.DataFrame(faults, columns=[*AREA, "year", "subject", "name", "nearest"]),
        "boundary_change",
        "missing",
        ("boundary_change.unknown_area", "boundary_change.nearest", "boundary_change.remedy"),
    )
    return pd.DataFrame(rows, columns=list(CHANGE_TYPES)).astype(CHANGE_TYPES), findings


def _area_named(name: str, areas: pd.DataFrame) -> str | None:
    for matches in (
        areas["area_id"] == name,
        areas["area"].map(name_key) == name_key(name),
        areas["area"].map(loose_name_key) == loose_name_key(name),
    ):
        if matches.any():
            return areas.loc[matches, "area_id"].iloc[0] if matches.sum() == 1 else None
    return None


def dated_changes(areas: pd.DataFrame) -> pd.DataFrame:
    """Areas of one family that end in one year and begin in the next are taken as one change."""
    before = areas.assign(year=areas["valid_to"] + 1, is_after=False).dropna(subset="year")
    after = areas.assign(year=areas["valid_from"], is_after=True).dropna(subset="year")
    key = [*FAMILY, "year"]
    rows = stacked([before[is_among(before, after, key)], after[is_among(after, before, key)]])
    rows = rows.assign(change=rows["parent_area_id"] + " " + rows["year"].astype("str"), weight=np.nan)
    return rows[list(CHANGE_TYPES)].astype(CHANGE_TYPES)


def with_dates(areas: pd.DataFrame, changes: pd.DataFrame) -> pd.DataFrame:
    """Areas with the years in which the changes begin and end them. A name on both sides lives on."""
    once = changes.drop_duplicates(["change", *AREA], keep=False)
    begun = looked_up(areas, once[once["is_after"]].drop_duplicates(AREA), AREA, "year")
    ended = looked_up(areas, once[~once["is_after"]].drop_duplicates(AREA), AREA, "year")
    return areas.assign(
        valid_from=areas["valid_from"].astype(float).fillna(begun),
        valid_to=areas["valid_to"].astype(float).fillna(ended - 1),
    )


def in_areas_of_the_year(shares: pd.DataFrame, changes: pd.DataFrame, counted: pd.DataFrame) -> pd.DataFrame:
    """Shares from before a change, given to the areas that followed it.

    A merged area has the sum of its parts. A split is by the stated shares, or else by the first census
    (`counted`) that has the new areas; with neither, they get no share. Nor do they if the source
    covers only part of the parent, and lacks one of the areas that they were made from.
    """
    key = ["country", "change", "basis", "year"]
    for year in sorted(set(changes["year"])):
        now = changes[changes["year"] == year]
        old = now.loc[~now["is_after"], [*AREA, "change"]].drop_duplicates(AREA)
        shares = shares.assign(change=looked_up(shares, old, AREA, "change"))
        is_outdated = shares["change"].notna() & (shares["from_year"] < year) & (shares["year"] >= year)
        outdated = shares[is_outdated]
        pooled = outdated.assign(share=outdated.groupby(key)["share"].transform("sum"))
        due = looked_up(pooled, old.groupby(key[:2], as_index=False).size(), key[:2], "size")
        has_all = pooled.groupby(key)["share"].transform("size") == due
        pooled = pooled[has_all | pooled["is_whole"].astype(bool)].drop_duplicates(key)
        parts = _parts(now[now["is_after"]], counted[counted["year"] >= year])
        moved = pooled.drop(columns="area_id").merge(parts, on=["country", "change"])
        moved = moved.assign(
            share=moved["share"] * moved["part"],
            note=moved["note"] + sentence("guide_shares.new_boundaries", year=year),
        )
        shares = stacked([shares[~is_outdated], moved.drop(columns="part")]).drop(columns="change")
    return shares


def with_projections_moved(births: pd.DataFrame, noticed: pd.DataFrame) -> pd.DataFrame:
    """A projection goes on with the areas of its census. `noticed` are rows of `area_changes`."""
    if noticed.empty:
        return births
    is_projected = births["source"] == "projection"
    moved = on_borders_of_the_year(births[is_projected], noticed, ["births"], ["base_year"])
    return stacked([births[~is_projected], moved.drop(columns="is_moved")])


def across_noticed_changes(
    shares: pd.DataFrame, noticed: pd.DataFrame, counted: pd.DataFrame
) -> pd.DataFrame:
    """Shares from another year, or from a census, on the borders of their own year.

    New areas divide them as the first census that has them all does, or else as the data that showed the change.
    """
    if noticed.empty:
        return shares
    first_count = looked_up(noticed, counted.sort_values("year"), AREA, "value").where(
        noticed["role"] == "begins"
    )
    is_counted = first_count.notna() | (noticed["role"] == "ends")
    is_counted = is_counted.groupby([noticed["country"], noticed["change"]]).transform("all")
    noticed = noticed.assign(weight_after=first_count.where(is_counted, noticed["weight_after"]))
    is_current = (shares["from_year"] == shares["year"]) & shares["oldest_age"].isna()
    moved = on_borders_of_the_year(shares[~is_current], noticed, ["share"], ["basis"], sides_add_up=True)
    moved["note"] = moved["note"].mask(
        moved.pop("is_moved"), moved["note"] + sentence("area_change.share_moved")
    )
    return stacked([shares[is_current], moved])


def _parts(after: pd.DataFrame, counted: pd.DataFrame) -> pd.DataFrame:
    first_count = counted.sort_values("year").drop_duplicates(AREA)
    change = [after["country"], after["change"]]
    weight = after["weight"].fillna(looked_up(after, first_count, AREA, "value"))
    weight = weight.mask(weight.groupby(change).transform("size") == 1, 1.0)
    part = weight / weight.groupby(change).transform("sum")
    return after[[*AREA, "change"]].assign(part=part)[weight.notna().groupby(change).transform("all")]
