"""The keys of the guide's rows, and a row's value between two points in time."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .formulas import on_line

AREA = ["country", "area_id"]
AREA_YEAR = [*AREA, "year"]
FAMILY = ["country", "parent_area_id"]
FAMILY_YEAR = [*FAMILY, "year"]


def at_time(rows: pd.DataFrame, points: pd.DataFrame, key: Sequence[str]) -> pd.DataFrame:
    """For each row's `time`, the `value` on the line between the points around it, or else of the nearest.

    `from_time` is the time of the nearest point, and `distance` the years to it.
    """
    if rows.empty or points.empty:
        return pd.DataFrame(np.nan, index=rows.index, columns=["value", "from_time", "distance"])
    left = rows[[*key, "time"]].astype({"time": float}).assign(position=range(len(rows))).sort_values("time")
    right = (
        points.groupby([*key, "time"], as_index=False)[["value"]].mean().astype(left[[*key, "time"]].dtypes)
    )
    right = right.assign(from_time=right["time"]).sort_values("time")
    before, after, nearest = (
        pd.merge_asof(left, right, on="time", by=list(key), direction=direction).sort_values("position")
        for direction in ("backward", "forward", "nearest")
    )
    line = on_line(nearest["time"], before["from_time"], before["value"], after["from_time"], after["value"])
    found = nearest[["from_time"]].assign(
        value=line.fillna(nearest["value"]), distance=(nearest["time"] - nearest["from_time"]).abs()
    )
    return found.set_axis(rows.index)
