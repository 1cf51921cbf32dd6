"""Populations and shares of areas, moved to the borders of their own year."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...common.frames import stacked


def on_borders_of_the_year(
    rows: pd.DataFrame,
    changes: pd.DataFrame,
    figures: Sequence[str],
    by: Sequence[str] = (),
    sides_add_up: bool = False,
) -> pd.DataFrame:
    """`rows` have country, area_id, year, the columns `by` and the `figures`; `changes` are rows of `area_changes`.

    The areas of a year keep their own figures. Where they have none, they share those of the other side of the
    change by their `weight_before` or `weight_after`, and are marked `is_moved`. In the year of a change each side
    has the part for its own months. Figures for both sides count the same people twice, unless `sides_add_up`.
    """
    rows = rows.assign(is_moved=False)
    applied = changes[changes["role"] != "reports_late"].sort_values(["year", "month"])
    for _, change in applied.groupby(["country", "change"], sort=False):
        is_concerned = rows["area_id"].isin(change["area_id"])
        if is_concerned.any():
            moved = _moved(
                rows[is_concerned], change.set_index("area_id"), list(figures), ["year", *by], sides_add_up
            )
            rows = stacked([rows[~is_concerned], *moved])
    return rows


def _moved(
    rows: pd.DataFrame, change: pd.DataFrame, figures: list[str], key: list[str], sides_add_up: bool
) -> list[pd.DataFrame]:
    year, month = change["year"].iloc[0], change["month"].iloc[0]
    sides = [change[name].dropna() for name in ("weight_before", "weight_after")]
    goes_on = (change["role"] == "goes_on").any()
    handed_over = max(side[change["role"] != "goes_on"].sum() / side.sum() for side in sides)
    years = [given.set_index("area_id") for _, given in rows.groupby(key, dropna=False)]
    has = [[side.index.isin(given.index).all() for side in sides] for given in years]
    totals = [given[figures].sum().max() for given in years]
    of_one_side = [total for total, found in zip(totals, has, strict=True) if sum(found) == 1]
    moved = []
    for given, found, total in zip(years, has, totals, strict=True):
        on_new = float(np.clip(given["year"].iloc[0] - year + (13 - month) / 12, 0, 1))
        # In the year of a change a source may have divided the year between the two sides itself.
        is_divided = all(found) and not goes_on and bool(of_one_side) and total < 1.5 * np.median(of_one_side)
        if all(found) and goes_on and of_one_side and total > np.median(of_one_side) * (1 + handed_over / 2):
            # The area that goes on still has the people of the other.
            found = [len(side) < len(change) for side in sides]
        if not any(found) or (is_divided and 0 < on_new < 1):
            moved.append(given.reset_index())
            continue
        is_pooled = all(found) and (goes_on or sides_add_up or is_divided)
        parts, is_shared = [], False
        for side, other, is_there, part in zip(sides, sides[::-1], found, (1 - on_new, on_new), strict=True):
            if part and is_there and (len(side) == len(given) or not is_pooled):
                parts.append(part * given.loc[side.index, figures])
            elif part:
                whole = (given if is_pooled else given.loc[other.index])[figures].sum(skipna=False)
                parts.append(pd.DataFrame(part * np.outer(side / side.sum(), whole), side.index, figures))
                is_shared = True
        values = pd.concat(parts).groupby(level=0).sum(min_count=1)
        # What else is known of a figure, such as its source, passes on with it.
        models = given.loc[[area if area in given.index else given.index[0] for area in values.index]]
        is_moved = models["is_moved"].to_numpy() | is_shared | (0 < on_new < 1)
        made = models.set_axis(values.index).assign(**values.to_dict("series"), is_moved=is_moved)
        moved.append(made.rename_axis("area_id").reset_index())
    return moved
