"""Look-ups and other small operations on frames whose rows are keyed by area and year."""

from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc


def stacked(frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """One under another. An empty frame gives its columns and leaves the others' types alone."""
    frames = list(frames)
    columns = list(dict.fromkeys(name for frame in frames for name in frame.columns))
    filled = [frame for frame in frames if len(frame)] or frames
    rows = pd.concat(filled, ignore_index=True) if len(filled) > 1 else filled[0].reset_index(drop=True)
    return rows if list(rows.columns) == columns else rows.reindex(columns=columns)


def national(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["area_id"] == rows["country"]]


def positive(values: pd.Series) -> pd.Series:
    """Null where a figure cannot be divided by."""
    return values.where(values > 0)


def positions(rows: pd.DataFrame, table: pd.DataFrame, key: Sequence[str]) -> np.ndarray:
    """For each row, the position of the table's first row with the same key, or -1.

    The methods make hundreds of small look-ups, and a merge costs ten times as much for each.
    """
    if rows.empty or table.empty:
        return np.full(len(rows), -1)
    separator = pa.scalar("\x1f", pa.large_string())
    wanted, held = (
        pc.call_function(
            "binary_join_element_wise",
            [*(pa.array(frame[name], from_pandas=True).cast(pa.large_string()) for name in key), separator],
            pc.JoinOptions(null_handling="replace"),
        )
        for frame in (rows, table)
    )
    return np.asarray(pc.call_function("index_in", [wanted], pc.SetLookupOptions(held)).fill_null(-1))


def is_among(rows: pd.DataFrame, others: pd.DataFrame, key: Sequence[str]) -> pd.Series:
    return pd.Series(positions(rows, others, key) >= 0, index=rows.index)


def looked_up(rows: pd.DataFrame, table: pd.DataFrame, key: Sequence[str], column: str) -> pd.Series:
    """For each row, the table's value under the same key, or null."""
    values = table[column].array.take(positions(rows, table, key), allow_fill=True)
    return pd.Series(values, index=rows.index, name=column)


def nearest_in_time(
    rows: pd.DataFrame,
    table: pd.DataFrame,
    key: Sequence[str],
    direction: Literal["backward", "forward", "nearest"] = "backward",
    within: int | None = None,
) -> pd.DataFrame:
    """For each row, the table's other columns from its latest year up to the row's, named `from_year`."""
    if rows.empty or table.empty:
        nothing = table.iloc[:0].drop(columns=list(key)).rename(columns={"year": "from_year"})
        return nothing.reset_index(drop=True).reindex(range(len(rows))).set_axis(rows.index)
    left = rows[[*key, "year"]].astype({"year": "int64"}).assign(position=range(len(rows)))
    right = table.astype({"year": "int64", **{name: left[name].dtype for name in key}})
    found = pd.merge_asof(
        left.sort_values("year"),
        right.assign(from_year=right["year"]).sort_values("year"),
        on="year",
        by=list(key),
        direction=direction,
        tolerance=within,
    )
    return found.sort_values("position").drop(columns=["position", "year", *key]).set_axis(rows.index)


def first_of_each(rows: pd.DataFrame, key: Sequence[str], order: str | list[str]) -> pd.DataFrame:
    return rows.sort_values(order, kind="stable").drop_duplicates(list(key))


def each_year(spans: pd.DataFrame, first: pd.Series, last: pd.Series) -> pd.DataFrame:
    """Each row repeated for the years from `first` to `last`."""
    spans = spans.assign(year=first).reset_index(drop=True)
    repeated = spans.loc[spans.index.repeat((last - first + 1).clip(lower=0).astype("int64").to_numpy())]
    years = repeated["year"] + repeated.groupby(level=0).cumcount()
    return repeated.assign(year=years.astype("int64")).reset_index(drop=True)


def listed(names: Iterable[str], most: int = 5) -> str:
    names = sorted(names)
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def listed_rows(rows: Iterable[int], most: int) -> str:
    """`row 4`, or `rows 4, 9 and 1,200 more`."""
    rows = sorted(rows)
    more = f" and {len(rows) - most:,} more" if len(rows) > most else ""
    return f"{'row' if len(rows) == 1 else 'rows'} {', '.join(map(str, rows[:most]))}{more}"
