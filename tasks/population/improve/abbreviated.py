"""The abbreviated projection of section 14.5: births in a census year, and their growth."""

from typing import Any

import numpy as np
import pandas as pd

from ...common.frames import first_of_each, national, stacked
from ...common.wording.sentences import sentences
from .. import formulas
from ..census import persons
from ..inputs import PopulationInputs
from ..reasons import first_that_applies
from ..rows import AREA, AREA_YEAR, at_time
from ..wpp import of_one_revision

METHOD = "abbreviated_projection"
AGES = list(range(10, 55, 5))
GROUPS = [f"{age}-{age + 4}" for age in AGES]
FERTILE_GROUPS = GROUPS[1:-1]


def abbreviated_projection(women: Any, survival: Any, rates_before: Any, rates_after: Any) -> tuple[Any, Any]:
    """Births in the census year and their growth rate. Age groups run along the last axis.

    women     females at the census, in the nine groups 10-14 to 50-54
    survival  the eight ratios 5L(x+5) / 5L(x) between them
    rates_*   births a year per 1,000 women aged 15-19 to 45-49, in the five years before and after
    """
    at_census = women[..., 1:-1]
    earlier = women[..., 2:] / survival[..., 1:]
    later = women[..., :-2] * survival[..., :-1]
    before = 5 * ((earlier + at_census) / 2 * rates_before / 1000).sum(axis=-1)
    after = 5 * ((at_census + later) / 2 * rates_after / 1000).sum(axis=-1)
    return (before + after) / 10, formulas.growth_rate_over(before, after, 5)


def from_abbreviated_projection(inputs: PopulationInputs) -> pd.DataFrame:
    """Step 1e, for each census. Where an input is lacking, `value` is null and `fault` names it."""
    rows = inputs.national_censuses[AREA_YEAR].reset_index(drop=True)
    before, after, fertility_source = _fertility(rows, inputs)
    if np.isnan(before).all():
        fault = sentences(rows, "passed_over.no_fertility")
        return rows.assign(
            method=METHOD, value=np.nan, growth=np.nan, census_year=rows["year"], reason="", fault=fault
        )
    women = _women(rows, inputs)
    survival, survival_source = _survival(rows, inputs)
    with np.errstate(divide="ignore", invalid="ignore"):
        births, growth = abbreviated_projection(women, survival, before, after)
    parts = {
        "passed_over.no_fertility": before,
        "passed_over.no_age_groups": women,
        "passed_over.no_survival": survival,
    }
    lacks = {code: pd.DataFrame(part).isna().any(axis="columns") for code, part in parts.items()}
    rows = rows.assign(fertility=fertility_source, survival=survival_source)
    return rows[AREA_YEAR].assign(
        method=METHOD,
        value=births,
        growth=growth,
        census_year=rows["year"].astype(float),
        reason=sentences(rows, "guide_births.abbreviated"),
        fault=first_that_applies(rows, lacks),
    )


def _by_age(rows: pd.DataFrame, long: pd.DataFrame, groups: list[str]) -> np.ndarray:
    wide = long.pivot(index=AREA_YEAR, columns="age_group", values="value")
    return wide.reindex(index=pd.MultiIndex.from_frame(rows[AREA_YEAR]), columns=groups).to_numpy(dtype=float)


def _women(rows: pd.DataFrame, inputs: PopulationInputs) -> np.ndarray:
    females = inputs.census[inputs.census["sex"] == "female"]
    counts = stacked(
        persons(females, age, age + 4, "female").assign(age_group=group)
        for age, group in zip(AGES, GROUPS, strict=True)
    )
    return _by_age(rows, national(inputs.census_sums(counts, ["age_group"]).rows), GROUPS)


def _near(
    rows: pd.DataFrame, points: pd.DataFrame, groups: list[str], offset: float, within: float
) -> np.ndarray:
    """Values by age at `offset` years from the census, if there are any within so many years of it."""
    if points.empty:
        return np.full((len(rows), len(groups)), np.nan)
    wanted = rows.merge(pd.DataFrame({"age_group": groups}), how="cross")
    key = [*AREA, "age_group"]
    is_near = at_time(wanted.assign(time=wanted["year"] + 0.5), points, key)["distance"] <= within
    found = at_time(wanted.assign(time=wanted["year"] + 0.5 + offset), points, key)
    return found["value"].where(is_near).to_numpy(dtype=float).reshape(len(rows), len(groups))


def _first_whole(options: dict[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """For each census, the first option that has every age, and its name."""
    is_whole = [np.asarray(np.isfinite(values).all(axis=1)) for values in options.values()]
    return np.select([w[:, None] for w in is_whole], list(options.values()), np.nan), np.select(
        is_whole, list(options), ""
    )


def _fertility(rows: pd.DataFrame, inputs: PopulationInputs) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each five years take the rates at their middle, so that falling fertility shows in the growth rate."""
    own = national(inputs.rates("asfr"))
    wpp = of_one_revision(inputs.wpp[inputs.wpp["series"] == "asfr"], inputs.settings.wpp_revision)
    sources = {
        "given": own[~own["is_survey"]],
        "surveys": own[own["is_survey"]],
        "wpp": wpp.assign(time=wpp["year"] + 0.5),
    }
    within = inputs.settings.max_survey_distance_years
    (before, source), (after, _) = (
        _first_whole(
            {name: _near(rows, points, FERTILE_GROUPS, offset, within) for name, points in sources.items()}
        )
        for offset in (-2.5, 2.5)
    )
    return before, after, source


def _survival(rows: pd.DataFrame, inputs: PopulationInputs) -> tuple[np.ndarray, np.ndarray]:
    life_table = _near(
        rows, national(inputs.rates("lx")), GROUPS, 0, inputs.settings.max_survey_distance_years
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        options = {"life_table": life_table[:, 1:] / life_table[:, :-1]}
    for sex in ("female", "all"):
        options[f"wpp_{sex}"] = _wpp_cohort_survival(rows, inputs, sex)
    return _first_whole(options)


def _wpp_cohort_survival(rows: pd.DataFrame, inputs: PopulationInputs, sex: str) -> np.ndarray:
    """Each age group over the one five years younger, five years before. Migration is part of it."""
    wpp = inputs.wpp
    is_wanted = (wpp["series"] == "population") & (wpp["sex"] == sex) & wpp["age_group"].isin(GROUPS)
    counts = of_one_revision(
        wpp[is_wanted & wpp["country"].isin(rows["country"])], inputs.settings.wpp_revision
    )
    starts = counts[AREA_YEAR].drop_duplicates()
    starts = starts.merge(starts.assign(year=starts["year"] - 5)).rename(columns={"year": "start"})
    pairs = rows.merge(starts, on=AREA)
    pairs = pairs.assign(distance=(pairs["start"] + 2.5 - pairs["year"]).abs())
    pairs = first_of_each(
        pairs[pairs["distance"] <= inputs.settings.max_survey_distance_years], AREA_YEAR, "distance"
    )
    start = rows.merge(pairs, on=AREA_YEAR, how="left")["start"].fillna(0).astype("int64")
    first, second = (_by_age(rows.assign(year=start + years), counts, GROUPS) for years in (0, 5))
    with np.errstate(divide="ignore", invalid="ignore"):
        return second[:, 1:] / first[:, :-1]
