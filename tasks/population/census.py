"""Totals and age groups from census tables, however they are cut by sex and age."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from ..common.frames import stacked
from .ages import groups_making_up
from .rows import AREA_YEAR


def persons(
    census: pd.DataFrame,
    youngest: int = 0,
    oldest: float = math.inf,
    sex: str = "all",
    key: Sequence[str] = AREA_YEAR,
) -> pd.DataFrame:
    """The `value` of persons in a range of ages, where the table's groups make it up exactly.

    Totals that stand among their parts are counted once. Both sexes are needed for `all`.
    """
    key = list(key)
    if census.empty:
        return census[key].assign(value=0.0)
    counts = _in_ages(census.dropna(subset="population"), youngest, oldest, [*key, "sex"])
    by_sex = counts.pivot(index=key, columns="sex", values="value").reindex(columns=["all", "female", "male"])
    value = by_sex["all"].fillna(by_sex["female"] + by_sex["male"]) if sex == "all" else by_sex[sex]
    return value.dropna().astype(float).rename("value").reset_index().astype(census[key].dtypes)


def _in_ages(census: pd.DataFrame, youngest: int, oldest: float, key: list[str]) -> pd.DataFrame:
    found = [census[key].iloc[:0].assign(value=0.0)]
    for counts, sequences in tables_alike(census, key, ["age_group"]):
        if groups := groups_making_up(counts.columns, youngest, oldest, sequences):
            found.append(counts[groups].sum(axis="columns").rename("value").reset_index())
    return stacked(found)


def tables_alike(
    census: pd.DataFrame, key: list[str], across: list[str]
) -> Iterator[tuple[pd.DataFrame, dict[Any, int]]]:
    """Wide tables of the keys that have the same cells from the same sources, with each cell's `sequence`.

    Most areas of a census are cut alike, so that what is decided for one serves them all.
    """
    if census.empty:
        return
    census = census.assign(sequence=census.get("sequence", 0))
    wide = census.pivot(index=key, columns=across, values=["population", "sequence"]).astype(float)
    counts, sequences = wide["population"], wide["sequence"].fillna(-1).to_numpy()
    layouts: dict[bytes, list[int]] = {}
    for at, row in enumerate(sequences):
        layouts.setdefault(row.tobytes(), []).append(at)
    for alike in layouts.values():
        given = sequences[alike[0]]
        cells = pd.DataFrame(counts.iloc[alike].loc[:, given >= 0])
        yield cells, dict(zip(cells.columns, map(int, given[given >= 0]), strict=True))
