"""A territory with no evidence of its size must not pass for one with no children."""

import numpy as np
import pandas as pd

from ....schemas.settings.hmis import HmisSettings
from ...common.frames import positions
from .evidence import GROUP_OF, SERVICES

_AREA_YEAR = ["country", "area_id", "year"]
_ROUTINE = [*SERVICES, "hmis"]


def with_typical_sizes(evidence: pd.DataFrame, settings: HmisSettings) -> pd.DataFrame:
    """The rows of `gather_evidence`, in which each such territory has the evidence of its median sibling. Adds:

    is_guessed   true for those territories
    unseen       the part of an area's births that lies in them, or in territories whose counts have fallen to 0
    guess_sd     what the guesses add to the SD of the logarithm of its births
    """
    rows = evidence.assign(is_guessed=False, unseen=0.0, guess_sd=0.0)
    if not (rows["is_territory"] & (rows["is_silent"] | rows["reports_zero"])).any():
        return rows
    rows = rows.astype({f"{kind}{end}": float for kind in _ROUTINE for end in ("", "_sd")})
    parents = positions(rows[_AREA_YEAR].assign(area_id=rows["parent_area_id"]), rows, _AREA_YEAR)
    rows["parent"] = np.where(rows["is_member"], parents, -1)
    # Areas of a nation that has no row are still each other's siblings.
    rows["siblings"] = rows.groupby(["country", "year", "parent_area_id"]).ngroup()
    for level in range(rows["area_level"].max(), 0, -1):
        is_here = (rows["area_level"] == level) & rows["is_member"] & rows["is_territory"]
        areas = _guessed(rows[is_here & rows["is_routine_year"]], settings)
        rows.loc[areas.index] = areas
        _add_to_parents(rows, areas)
    return rows.drop(columns=["parent", "siblings"])


def _size(rows: pd.DataFrame) -> pd.Series:
    return rows[_ROUTINE].median(axis="columns")


def _guessed(areas: pd.DataFrame, settings: HmisSettings) -> pd.DataFrame:
    """One level's territories, with the guesses made and their error given to the whole family."""
    family, size = areas["siblings"], _size(areas)
    typical, least, most = (size.groupby(family).transform(name) for name in ("median", "min", "max"))
    # A census or births that share out the parent have counted this area's children among the others'.
    is_counted = (
        areas[[kind for kind in GROUP_OF if kind not in (*_ROUTINE, "reported")]].notna().any(axis="columns")
    )
    # Many absent areas are an extract's, and a few siblings say little of them.
    is_few = size.notna().groupby(family).transform("mean") > settings.whole_share
    is_guessed = (
        areas["is_silent"]
        & areas[list(GROUP_OF)].isna().all(axis="columns")
        & typical.notna()
        & ~is_counted.groupby(family).transform("any")
        & (areas["reports_zero"] | is_few)
    )
    # It may lie outside the range of its siblings, whose own counts may be low.
    reach = np.fmax(most / typical, typical / least) / settings.lowest_service_reach
    sd = np.log(reach) / settings.interval_z
    areas = areas.assign(
        is_guessed=is_guessed,
        unseen=areas["unseen"].mask(is_guessed, 1),
        guess_sd=areas["guess_sd"].mask(is_guessed, sd),
        **{
            kind: areas[kind].mask(is_guessed, areas[kind].groupby(family).transform("median"))
            for kind in _ROUTINE
        },
    )
    size = _size(areas)
    shared = (size * areas["guess_sd"]).groupby(family).transform("sum") / size.groupby(family).transform(
        "sum"
    )
    for kind in _ROUTINE:
        areas[f"{kind}_sd"] = ((areas[f"{kind}_sd"] ** 2 + shared**2) ** 0.5).mask(
            is_guessed & areas[kind].notna(), sd
        )
    return areas


def _add_to_parents(rows: pd.DataFrame, areas: pd.DataFrame) -> None:
    """A parent's counts lack those children too, unless they were divided by its own measured coverage."""
    size, parent = _size(areas), areas["parent"]
    counted_above = rows["service_year"].reindex(parent).to_numpy()
    has_stopped = areas["reports_zero"] & ~(areas["service_year"] >= counted_above)
    total = size.groupby(parent).sum()
    unseen = ((size * areas["unseen"].mask(has_stopped, 1)).groupby(parent).sum() / total).drop(
        -1, errors="ignore"
    )
    unseen = unseen[(unseen > 0) & (unseen < 1)]
    at = unseen.index
    rows.loc[at, "unseen"] = unseen
    rows.loc[at, "guess_sd"] = ((size * areas["guess_sd"]).groupby(parent).sum() / total)[at]
    # Counts that lack an area are no evidence, so the areas' sum stands in for them.
    is_summed = _size(rows.loc[at]).isna() & size.notna().groupby(parent).all()[at]
    for kind in _ROUTINE:
        is_short = ~rows.loc[at, "has_own_coverage"] & (kind != "hmis")
        value = rows.loc[at, kind] / (1 - unseen.where(is_short, 0))
        summed = areas[kind].groupby(parent).sum().where(areas[kind].notna().groupby(parent).all())
        rows.loc[at, kind] = value.mask(is_summed, summed)
        sd = areas[f"{kind}_sd"].groupby(parent).median()
        rows.loc[at, f"{kind}_sd"] = rows.loc[at, f"{kind}_sd"].mask(is_summed, sd)
    for name in ("routine_year", "service_year"):
        rows.loc[at, name] = rows.loc[at, name].mask(is_summed, areas[name].groupby(parent).max())
