"""`combined`, and the choice of each area's denominator, from the nation down so that areas add up."""

import numpy as np
import pandas as pd

from ....schemas.settings.hmis import HmisSettings
from .shares import ALL_EVIDENCE, find_shares, with_each_left_out

_KEY = ["country", "area_id", "year", "left_out"]
_FROM_PARENT = ["births", "infants", "level_sd", "guide_births", "guide_infants"]


def combine(evidence: pd.DataFrame, settings: HmisSettings) -> pd.DataFrame:
    """From the rows of `gather_evidence`, one row per area, year and service `left_out`, with:

    combined_births, combined_infants, combined_sd   the combined denominator, and the SD of its logarithm
    is_scaled, scale                                 whether and by how much it was made to fit the parent
    method                                           the routine method preferred; null for the guide's
    births_ratio, infants_ratio                      what the guide's proration needs to fit a changed parent
    """
    rows = find_shares(with_each_left_out(evidence), settings)
    parents = pd.MultiIndex.from_frame(rows[["country", "parent_area_id", "year", "left_out"]])
    rows["parent_row"] = np.where(
        rows["is_member"], pd.MultiIndex.from_frame(rows[_KEY]).get_indexer(parents), -1
    )
    rows["is_replaceable"] = _replaceable_throughout(rows)
    settled: list[pd.DataFrame] = []
    above = pd.DataFrame(columns=_FROM_PARENT, dtype=float)
    for _, level in rows.groupby("area_level"):
        parent = above[_FROM_PARENT].reindex(level["parent_row"]).set_axis(level.index)
        above = _chosen(_shared_out(level, parent, settings.whole_share), parent)
        settled.append(above)
    return pd.concat(settled, ignore_index=True)


def _replaceable_throughout(rows: pd.DataFrame) -> pd.Series:
    """A family keeps the guide's figures if any of its areas, or of the areas below them, has better ones."""
    is_kept = ~rows["is_replaceable"].astype(bool)
    for level in range(rows["area_level"].max(), 1, -1):
        is_kept |= rows.index.isin(rows.loc[is_kept & (rows["area_level"] == level), "parent_row"])
    return ~is_kept.groupby(rows["family"]).transform("any")


def _shared_out(level: pd.DataFrame, parent: pd.DataFrame, whole_share: float) -> pd.DataFrame:
    """A family that makes up its parent shares its figure. Any other keeps the level of its evidence."""
    is_scaled = level["is_complete"] & (level["family_total"] >= whole_share * parent["births"])
    births = (level["share"] * parent["births"]).where(is_scaled, level["own"])
    infants = births * level["survival"]
    fitted = infants * parent["infants"] / infants.groupby(level["family"]).transform("sum")
    return level.assign(
        is_scaled=is_scaled,
        scale=parent["births"] / level["own"].groupby(level["family"]).transform("sum"),
        combined_births=births,
        combined_infants=fitted.where(is_scaled, infants),
        combined_sd=level["own_sd"].mask(
            is_scaled, (level["share_sd"] ** 2 + parent["level_sd"] ** 2) ** 0.5
        ),
    )


def _chosen(level: pd.DataFrame, parent: pd.DataFrame) -> pd.DataFrame:
    """Adds the `method`, and the `births`, `infants` and `level_sd` that the areas below will share."""
    is_asked = level["asked_births"].notna() & (level["asked_method"] != level["left_out"])
    adds_evidence = (level["family_kinds"] > 1) | (level["left_out"] != ALL_EVIDENCE)
    is_combined = (~is_asked & level["combined_births"].notna()) & (
        (level["asked_method"] == "combined")
        | level["guide_method"].isna()
        | (level["is_replaceable"] & level["is_scaled"] & adds_evidence)
    )
    is_prorated = level["guide_method"].str.startswith("prorated_") & ~is_asked & ~is_combined
    births_ratio, infants_ratio = (
        (parent[name] / parent[f"guide_{name}"]).where(is_prorated).fillna(1)
        for name in ("births", "infants")
    )
    is_circular = (level["guide_method"] == "prorated_bcg") & (level["left_out"] == "bcg")
    guide_births = (level["guide_births"] * births_ratio).mask(is_circular)

    def pick(asked: pd.Series, combined: pd.Series | str, guide: pd.Series) -> pd.Series:
        return guide.mask(is_combined, combined).mask(is_asked, asked)

    return level.assign(
        method=pick(level["asked_method"], "combined", pd.Series(None, index=level.index, dtype="str")),
        births_ratio=births_ratio,
        infants_ratio=infants_ratio,
        births=pick(level["asked_births"], level["combined_births"], guide_births),
        infants=pick(
            level["asked_births"] * level["chain_survival"],
            level["combined_infants"],
            (level["guide_infants"] * infants_ratio).fillna(guide_births * level["chain_survival"]),
        ),
        level_sd=pick(
            level["asked_sd"],
            parent["level_sd"].where(level["is_scaled"], level["own_sd"]),
            level["guide_sd"],
        ).fillna(0),
    )
