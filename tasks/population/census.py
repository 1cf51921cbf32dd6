"""Totals and age groups from census tables, however they are cut by sex and age."""

import math
from collections.abc import Iterable, Sequence

import pandas as pd

from ..common.frames import stacked
from .rows import AREA_YEAR

# A table without an open last group is taken as whole once it reaches this age.
_OLD_AGE = 80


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
    if len(census):
        wide = census.pivot(index=key, columns="age_group", values="population")
        for _, alike in wide.groupby([row.tobytes() for row in wide.notna().to_numpy()]):
            if groups := groups_making_up(alike.dropna(axis="columns").columns, youngest, oldest):
                found.append(alike[groups].sum(axis="columns").rename("value").reset_index())
    return stacked(found)


def groups_making_up(groups: Iterable[str], youngest: int, oldest: float) -> list[str]:
    """The age groups that cover a range with no gap or overlap, the widest first; none if they cannot."""
    groups = list(groups)
    is_total = youngest == 0 and oldest == math.inf
    if is_total and "all" in groups:
        return ["all"]
    spans = {group: _ages(group) for group in groups if group[0].isdigit()}
    chosen, reached = [], youngest - 1
    for group, (low, high) in sorted(spans.items(), key=lambda item: (item[1][0], -item[1][1])):
        if high <= oldest and (low == reached + 1 or (low > reached >= _OLD_AGE)):
            chosen.append(group)
            reached = high
    if reached < min(oldest, _OLD_AGE):
        return []
    return [*chosen, "unknown"] if is_total and "unknown" in groups else chosen


def upper_ages(groups: Iterable[str], oldest: int) -> list[int]:
    """The ages, up to `oldest`, at which any of the groups ends."""
    ends = {_ages(group)[1] for group in groups if group[0].isdigit()}
    return sorted(int(end) for end in ends if end <= oldest)


def _ages(group: str) -> tuple[int, float]:
    if group.endswith("+"):
        return int(group[:-1]), math.inf
    low, _, high = group.partition("-")
    return int(low), int(high or low)
