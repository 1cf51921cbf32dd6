"""How each area's share changed from one census to another (15.6, 15.7)."""

from typing import Literal

import numpy as np
import pandas as pd

from ...common.frames import looked_up, positive, stacked
from ...common.wording.sentences import sentence
from ..inputs import PopulationInputs
from ..rows import AREA, AREA_YEAR, FAMILY, FAMILY_YEAR

PAIR = [*FAMILY_YEAR, "other_year"]
_UNMATCHED = ""
_NO_TREND = sentence("guide_shares.no_trend")
_LESS_TREND = sentence("guide_shares.less_trend")


def census_pairs(counted: pd.DataFrame, other: Literal["next", "previous"]) -> pd.DataFrame:
    """Each family's censuses that have such an `other_year`."""
    counts = counted[FAMILY_YEAR].drop_duplicates().sort_values("year")
    counts["other_year"] = counts.groupby(FAMILY)["year"].shift(-1 if other == "next" else 1)
    return counts.dropna(subset="other_year").astype({"other_year": "int64"})


def census_changes(counted: pd.DataFrame, pairs: pd.DataFrame, inputs: PopulationInputs) -> pd.DataFrame:
    """Each area's share in `other_year` over its share in `year`, as a `ratio`, for pairs of censuses.

    `doubt` is a sentence for the areas whose change is not taken as it stands.
    """
    if pairs.empty:
        return counted[AREA_YEAR].iloc[:0].assign(other_year=0, ratio=1.0, doubt="")
    both = _in_units(counted, pairs, inputs)
    units = both.groupby([*PAIR, "unit", "is_other"], as_index=False)[["share"]].sum()
    units = units[~units["is_other"]].merge(
        units[units["is_other"]], on=[*PAIR, "unit"], how="outer", suffixes=("", "_other")
    )
    change = units["share_other"] - units["share"]
    explained = _explained(units, change, both, inputs.settings.min_ceded_part)
    ratio = 1 + (change - explained) / positive(units["share"])
    doubt = np.select([ratio.isna(), explained != 0], [_NO_TREND, _LESS_TREND], "")
    units = units[[*PAIR, "unit"]].assign(ratio=ratio.fillna(1), doubt=doubt)
    rows = both[~both["is_other"]].merge(units, on=[*PAIR, "unit"])
    return rows[[*AREA_YEAR, "other_year", "ratio", "doubt"]]


def _in_units(counted: pd.DataFrame, pairs: pd.DataFrame, inputs: PopulationInputs) -> pd.DataFrame:
    """Both censuses' areas, each in a `unit` that is the same at both (15.7).

    Those of one split or merger are one unit, and so are all that only one census has.
    """
    shares = counted[[*AREA_YEAR, "parent_area_id", "share"]]
    here = shares.merge(pairs, on=FAMILY_YEAR).assign(is_other=False)
    there = shares.rename(columns={"year": "other_year"}).merge(pairs, on=[*FAMILY, "other_year"])
    both = stacked([here, there.assign(is_other=True)])
    key = [*AREA_YEAR, "other_year"]
    changes = inputs.boundary_changes.rename(columns={"year": "change_year"})
    changes = both[key].drop_duplicates().merge(changes, on=AREA)
    span = changes[["year", "other_year"]]
    changes = changes[
        (changes["change_year"] > span.min(axis=1)) & (changes["change_year"] <= span.max(axis=1))
    ]
    both["unit"] = looked_up(both, changes.drop_duplicates(key), key, "change").fillna(both["area_id"])
    is_in_both = both.groupby([*PAIR, "unit"])["is_other"].transform("nunique") == 2
    return both.assign(unit=both["unit"].where(is_in_both, _UNMATCHED))


def _explained(units: pd.DataFrame, change: pd.Series, both: pd.DataFrame, least_part: float) -> pd.Series:
    """The part of each unit's change that may be an unstated change of boundary.

    Where just one census has areas that the other lacks, they may have been cut from a unit that is smaller
    in that census. Any unit that is smaller there by `least_part` of one of them may be that unit.
    """
    lone = both[both["unit"] == _UNMATCHED].groupby(PAIR, as_index=False)
    lone = lone.agg(
        total=("share", "sum"),
        smallest=("share", "min"),
        sides=("is_other", "nunique"),
        is_other=("is_other", "any"),
    )
    lone = lone.assign(sign=np.where(lone["is_other"], -1.0, 1.0))[lone["sides"] == 1]
    total, smallest, sign = (looked_up(units, lone, PAIR, name) for name in ("total", "smallest", "sign"))
    ceded = sign * change
    return (sign * np.minimum(ceded, total)).where(ceded >= least_part * smallest, 0.0)
