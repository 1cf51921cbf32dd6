"""Regions listed among their districts, with no column to say which is which."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..contract import SourceFile

OPTION = "nesting"

_MOST_AREAS = 2_000
_LEAST_SHARE_FITTING = 0.85


def with_parents(file: SourceFile, frame: pd.DataFrame, value: str, keys: Sequence[str]) -> pd.DataFrame:
    """Give each district its region as parent, so that neither is counted twice.

    The evidence asked for is strong: nearly every area is a region whose every figure is exactly the sum of
    the areas listed next to it, or one of those areas; and there are at least two separate regions.
    """
    stated = file.options.get(OPTION, "sums")
    if stated not in ("sums", "none"):
        raise file.refusal(f"--set {OPTION}={stated} is not understood", "Use sums or none")
    has_parents = "parent" in frame and (frame["parent"] != "").any()
    if has_parents or "area" not in frame or value not in frame or stated == "none":
        return frame
    keys = [key for key in keys if key in frame]
    parents: dict[tuple[str, str], str] = {}
    for country, rows in frame[frame["area"] != ""].groupby("country", sort=False):
        names = list(rows["area"].unique())
        if 6 <= len(names) <= _MOST_AREAS:
            figures = rows.groupby(["area", *keys], dropna=False)[value].first().unstack(keys).loc[names]
            nested = _nested(figures.to_numpy(float)) or _reversed(
                _nested(figures.to_numpy(float)[::-1]), len(names)
            )
            parents |= {(str(country), names[child]): names[parent] for child, parent in nested.items()}
    if not parents:
        return frame
    regions = ", ".join(sorted(set(parents.values())))
    file.note(f"Read as regions, being sums of the areas beside them: {regions} (or --set {OPTION}=none).")
    return frame.assign(
        parent=[parents.get(key, "") for key in zip(frame["country"], frame["area"], strict=True)]
    )


def _nested(figures: NDArray[np.float64]) -> dict[int, int]:
    """Each row's parent, where regions come before their districts; nothing unless nearly all rows fit."""
    parents: dict[int, int] = {}
    tops: list[int] = []
    for row in reversed(range(len(figures))):
        is_known = ~np.isnan(figures[row])
        sums = np.nancumsum(figures[tops][:, is_known], axis=0)
        is_sum = np.isclose(sums, figures[row, is_known], rtol=0, atol=1e-6).all(axis=1) & (sums > 0).any(
            axis=1
        )
        # A row that equals the next is no evidence; such regions of one district are paired afterwards.
        count = next((int(at) + 1 for at in np.flatnonzero(is_sum)[::-1] if at > 0), 0)
        parents |= dict.fromkeys(tops[:count], row)
        tops = [row, *tops[count:]]
    regions = set(parents.values())
    lowest = regions - {parents[region] for region in regions if region in parents}
    for row, following in pairwise(tops):
        is_pair = not {row, following} & regions and row not in parents
        if is_pair and np.array_equal(figures[row], figures[following], equal_nan=True):
            parents[following] = row
    fitting = len({*parents, *parents.values()})
    return parents if len(lowest) > 1 and fitting >= _LEAST_SHARE_FITTING * len(figures) else {}


def _reversed(parents: dict[int, int], count: int) -> dict[int, int]:
    return {count - 1 - child: count - 1 - parent for child, parent in parents.items()}
