"""Shares of births change slowly, so what an area's share of services does from year to year is mostly noise."""

import numpy as np
import pandas as pd

from ....schemas.settings.hmis import HmisSettings
from ...common.frames import looked_up
from .families import KEY
from .pooling import pool


def steadied(rows: pd.DataFrame, logs: pd.Series, settings: HmisSettings) -> pd.DataFrame:
    """For `logs`, the logarithms of the births that services imply:

    move    what brings each to the area's share of its family in the years around it
    noise   the SD of one year's figure, as the changes of all areas at that level show it
    """
    is_counted = (rows["service_year"] == rows["year"]) & logs.notna()
    counted = rows[is_counted]
    before = counted["row_before"].where(counted["row_before"].isin(counted.index), -1)
    change = logs[is_counted] - logs.reindex(before).to_numpy()
    change -= change.groupby(counted["family"]).transform("median")
    has_siblings = change.groupby(counted["family"]).transform("count") > 1
    peers = [counted[name] for name in ("country", "left_out", "area_level")]
    scatter = settings.mad_scale * change.abs().where(has_siblings).groupby(peers).transform("median")
    # A change holds the noise of two years.
    noise = (scatter / np.sqrt(2)).fillna(0)

    offsets, distances = _other_years(before, change, settings.carried_years)
    sds = np.fmax(noise.to_numpy(), settings.drift_sd)[:, None] + settings.drift_sd * distances
    move = pool(offsets, np.fmax(sds, 1e-6), ["years"] * len(distances), 0, settings.huber_limit).mean
    found = counted[KEY].assign(move=move, noise=noise)
    wanted = rows[KEY].assign(year=rows["service_year"].fillna(0).astype("int64"))
    return pd.DataFrame({name: looked_up(wanted, found, KEY, name) for name in ("move", "noise")}).fillna(0)


def _other_years(before: pd.Series, change: pd.Series, reach: int) -> tuple[np.ndarray, np.ndarray]:
    """A column for each year within `reach`: the area's share then, less its share now. And how far off each is."""
    linked = before[before >= 0]
    after = pd.Series(linked.index, index=linked.to_numpy()).reindex(before.index, fill_value=-1)
    change_after = pd.Series(change.reindex(after).to_numpy(), index=before.index)
    columns, distances = [np.zeros(len(before))], [0]
    for neighbour, step in ((before, -change), (after, change_after)):
        at, offset = before.index.to_numpy(), columns[0]
        for distance in range(1, reach + 1):
            offset = offset + step.reindex(at).to_numpy()
            at = neighbour.reindex(at, fill_value=-1).to_numpy()
            if np.isnan(offset).all():
                break
            columns.append(offset)
            distances.append(distance)
    return np.column_stack(columns), np.array(distances)
