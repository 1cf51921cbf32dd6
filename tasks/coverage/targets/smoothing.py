"""Shares of births change slowly, so what routine data do to an area's share from year to year is mostly noise."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....schemas.settings.hmis import HmisSettings
from ...common.frames import looked_up
from .families import KEY
from .pooling import Floats, pool

_PEERS = ["country", "left_out", "area_level"]


@dataclass(frozen=True)
class _Years:
    """For each of the `rows` with a figure of its own year, in logarithms:

    change    that of its share since the year before
    offsets   a column for each year near it, with its share then less its share now
    """

    rows: pd.DataFrame
    change: pd.Series
    offsets: Floats
    distances: Floats


def steadied_services(rows: pd.DataFrame, logs: pd.Series, settings: HmisSettings) -> pd.DataFrame:
    """For `logs`, the logarithms of the births that services imply:

    move    what brings each to the area's share in the years around it
    noise   the SD of one year's figure, as the changes of all areas at that level show it
    """
    years = _years_around(rows, logs, rows["service_year"], settings.carried_years)
    scatter = years.change.abs().groupby([years.rows[name] for name in _PEERS]).transform("median")
    # A change holds the noise of two years.
    noise = (settings.mad_scale * scatter / np.sqrt(2)).fillna(0)
    sds = np.fmax(noise.to_numpy(), settings.drift_sd)[:, None] + settings.drift_sd * years.distances
    move = pool(years.offsets, np.fmax(sds, 1e-6), ["years"] * sds.shape[1], 0, settings.huber_limit).mean
    return _carried(rows, rows["service_year"], years.rows[KEY].assign(move=move, noise=noise))


def steadied_projection(rows: pd.DataFrame, births: pd.Series, settings: HmisSettings) -> pd.Series:
    """The HMIS's own births, at their median share in the years around.

    They are a projection, so a year that stands out was mistyped, or pasted against the wrong areas.
    """
    years = _years_around(rows, births.transform(np.log), rows["hmis_year"], settings.carried_years)
    moves = years.rows[KEY].assign(move=np.nanmedian(years.offsets, axis=1))
    return births * np.exp(_carried(rows, rows["hmis_year"], moves)["move"])


def _carried(rows: pd.DataFrame, from_year: pd.Series, found: pd.DataFrame) -> pd.DataFrame:
    """A figure that was carried forward is treated as it was in its own year."""
    wanted = rows[KEY].assign(year=from_year.fillna(0).astype("int64"))
    names = found.columns.drop(KEY)
    return pd.DataFrame({name: looked_up(wanted, found, KEY, name) for name in names}).fillna(0)


def _years_around(rows: pd.DataFrame, logs: pd.Series, from_year: pd.Series, reach: int) -> _Years:
    rows = rows[(from_year == rows["year"]) & logs.notna()]
    before = rows["row_before"].where(rows["row_before"].isin(rows.index), -1)
    change = logs[rows.index] - logs.reindex(before).to_numpy()
    change -= change.groupby([rows[name] for name in [*_PEERS, "year"]]).transform("median")

    linked = before[before >= 0]
    after = pd.Series(linked.index, index=linked.to_numpy()).reindex(rows.index, fill_value=-1)
    change_after = pd.Series(change.reindex(after).to_numpy(), index=rows.index)
    columns, distances = [np.zeros(len(rows))], [0.0]
    for neighbour, step in ((before, -change), (after, change_after)):
        at, offset = rows.index.to_numpy(), columns[0]
        for distance in range(1, reach + 1):
            offset = offset + step.reindex(at).to_numpy()
            at = neighbour.reindex(at, fill_value=-1).to_numpy()
            if np.isnan(offset).all():
                break
            columns.append(offset)
            distances.append(distance)
    return _Years(rows, change, np.column_stack(columns), np.array(distances))
