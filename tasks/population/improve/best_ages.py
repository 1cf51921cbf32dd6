"""The best shares that censuses allow. Not in the guide: see docs/methods/target-populations.md."""

import math

import pandas as pd

from ...common.frames import first_of_each, is_among, looked_up, nearest_in_time, positive, stacked
from ...common.wording.sentences import sentence, sentences
from .. import formulas
from ..ages import upper_ages
from ..census import persons
from ..hierarchy import Summed, as_parents
from ..inputs import PopulationInputs
from ..rows import AREA, AREA_YEAR, FAMILY, FAMILY_YEAR
from .census_changes import census_changes, census_pairs
from .shares import BEST_AGES, COLUMNS, FROM_CENSUS, counted_shares, from_latest_count, in_existing_areas


def best_age_shares(guides: pd.DataFrame, years: pd.DataFrame, inputs: PopulationInputs) -> pd.DataFrame:
    """Shares by the youngest ages counted, in every later year, where they add to the `guides` shares."""
    if inputs.census.empty:
        return guides.iloc[:0]
    totals = _counted(inputs.census_totals, math.inf, inputs)
    counted = _youngest([*_by_child_ages(inputs), totals])
    if counted.empty:
        return guides.iloc[:0]
    counted = _with_borrowed_ages(counted, totals, inputs)
    rows = from_latest_count(counted, years, None, inputs.settings.max_years_before_census)
    rows = rows.assign(basis=BEST_AGES, census_year=rows["from_year"].astype(float)).reindex(columns=COLUMNS)
    if inputs.settings.share_drift:
        pairs = census_pairs(counted, "next")
        is_between = is_among(rows.assign(year=rows["from_year"]), pairs, FAMILY_YEAR)
        rows = stacked(
            [
                _between_censuses(rows[is_between], counted, inputs),
                _after_last_census(rows[~is_between], totals, inputs),
            ]
        )
    rows = in_existing_areas(_with_age_noted(rows, inputs), inputs)
    return rows[_adds_to(guides, rows, inputs)]


def ages_in_words(oldest_age: pd.Series) -> pd.Series:
    ages = {0: sentence("guide_shares.infants"), math.inf: sentence("guide_shares.everyone")}
    ranges = {age: sentence("guide_shares.children", oldest_age=age) for age in oldest_age.unique()}
    return oldest_age.map(ranges | ages).astype("str")


def _counted(summed: Summed, oldest_age: float, inputs: PopulationInputs) -> pd.DataFrame:
    rows = counted_shares(summed, 1 - inputs.settings.whole_tolerance_pct / 100, inputs)
    return rows.assign(oldest_age=float(oldest_age))


def _by_child_ages(inputs: PopulationInputs) -> list[pd.DataFrame]:
    """Shares by ages 0, 0-1, 0-2..., until each census has a range with children in all its areas."""
    census, found = inputs.census, []
    for oldest in upper_ages(census["age_group"].unique(), inputs.settings.oldest_child_age):
        children = persons(census, 0, oldest)
        if len(children):
            found.append(_counted(inputs.census_sums(children), oldest, inputs))
            lacking = census[~is_among(census, children[children["value"] > 0], AREA_YEAR)]
            census = census[is_among(census, lacking, ["country", "year"])]
    return found


def _youngest(candidates: list[pd.DataFrame]) -> pd.DataFrame:
    """For each family and census, the youngest range among those that most of its areas have.

    A range in which an area has nobody gives way to a wider one, but not to total population.
    """
    rows = stacked(candidates)
    key = [*FAMILY_YEAR, "oldest_age"]
    ranges = rows.assign(is_empty=rows["value"] == 0).groupby(key, as_index=False)
    ranges = ranges.agg(count=("count", "max"), is_whole=("is_whole", "all"), empty=("is_empty", "sum"))
    order = {
        "lacking": -ranges["count"],
        "is_part": ranges["is_whole"].eq(False),
        "is_total": ranges["oldest_age"] == math.inf,
    }
    best = first_of_each(ranges.assign(**order), FAMILY_YEAR, [*order, "empty", "oldest_age"])
    return rows[is_among(rows, best, key)]


def _with_borrowed_ages(
    counted: pd.DataFrame, totals: pd.DataFrame, inputs: PopulationInputs
) -> pd.DataFrame:
    """A census of totals alone is weighted by how young each area was in the nearest census with ages."""
    has_ages = counted["oldest_age"] < math.inf
    lenders = counted[has_ages]
    lenders = lenders.assign(
        youth=lenders["share"] / positive(looked_up(lenders, totals, AREA_YEAR, "share"))
    )
    lenders = lenders.dropna(subset="youth")
    nearest = nearest_in_time(
        counted[~has_ages & counted["is_whole"]],
        lenders[[*FAMILY_YEAR, "oldest_age"]].drop_duplicates(),
        FAMILY,
        "nearest",
        inputs.settings.max_census_age_years,
    ).dropna()
    if nearest.empty:
        return counted
    rows = counted.loc[nearest.index]
    youth = looked_up(rows.assign(year=nearest["from_year"].astype("int64")), lenders, AREA_YEAR, "youth")
    nearest = nearest.assign(ages=ages_in_words(nearest["oldest_age"]))
    note = sentences(nearest, "guide_shares.borrowed_ages")
    weighted = _rescaled(rows, youth.fillna(1)).assign(note=rows["note"] + note.where(youth.notna(), ""))
    return stacked([counted.drop(index=rows.index), weighted])


def _between_censuses(rows: pd.DataFrame, counted: pd.DataFrame, inputs: PopulationInputs) -> pd.DataFrame:
    """On the straight line to the next census's shares, so that the series has no step."""
    if rows.empty:
        return rows
    rows = _with_changes(rows, census_changes(counted, census_pairs(counted, "next"), inputs))
    moves = (rows["year"] > rows["from_year"]) & rows["ratio"].notna()
    line = formulas.on_line(rows["year"], rows["from_year"], 1, rows["other_year"], rows["ratio"])
    note = sentences(rows[moves], "guide_shares.between_censuses") + rows.loc[moves, "doubt"].astype("str")
    is_nearer = rows["other_year"] - rows["year"] < rows["year"] - rows["from_year"]
    return _rescaled(rows, line.where(moves, 1)).assign(
        census_year=rows["census_year"].mask(is_nearer, rows["other_year"]),
        note=rows["note"] + note.reindex(rows.index).fillna(""),
    )


def _after_last_census(rows: pd.DataFrame, totals: pd.DataFrame, inputs: PopulationInputs) -> pd.DataFrame:
    """Moved by a part of the trend in total population, and never by more than the whole change seen."""
    pairs = census_pairs(totals, "previous")
    if pairs.empty:
        return rows
    settings = inputs.settings
    rows = _with_changes(rows, census_changes(totals, pairs, inputs))
    moves = (rows["year"] > rows["from_year"]) & rows["ratio"].notna() & (settings.trend_weight > 0)
    spans = (rows["year"] - rows["from_year"]) / (rows["from_year"] - rows["other_year"])
    factor = 1 + (settings.trend_weight * spans).clip(upper=1) * (1 - rows["ratio"])
    moved = _rescaled(rows, factor.clip(lower=1 - settings.max_drift_loss_pct / 100).where(moves, 1))
    moved["drift"] = (moved["share"] / positive(rows["share"])).where(moves)
    figures = moved.assign(change_pct=100 * (moved["drift"] - 1), weight=settings.trend_weight)[moves]
    note = sentences(figures, "guide_shares.after_census") + figures["doubt"].astype("str")
    return moved.assign(note=rows["note"] + note.reindex(rows.index).fillna(""))


def _with_changes(rows: pd.DataFrame, changes: pd.DataFrame) -> pd.DataFrame:
    return rows.merge(changes.rename(columns={"year": "from_year"}), on=[*AREA, "from_year"], how="left")


def _rescaled(rows: pd.DataFrame, factor: pd.Series) -> pd.DataFrame:
    """Each share times its factor. A whole family's still add up to 1."""
    share = rows["share"] * factor
    total = share.groupby([rows[name] for name in FAMILY_YEAR]).transform("sum")
    return rows.assign(share=share / total.where(rows["is_whole"].astype(bool), 1))


def _with_age_noted(rows: pd.DataFrame, inputs: PopulationInputs) -> pd.DataFrame:
    limit = inputs.settings.max_census_age_years
    is_old = rows["year"] - rows["census_year"] > limit
    note = sentence("guide_shares.old_census", limit=limit)
    return rows.assign(note=rows["note"].mask(is_old, rows["note"] + note))[COLUMNS]


def _adds_to(guides: pd.DataFrame, rows: pd.DataFrame, inputs: PopulationInputs) -> pd.Series:
    """Whether a row's family, or one above it, differs in any year from the guide's shares by a census."""
    by_census = stacked(guides[guides["basis"] == basis] for basis in FROM_CENSUS)
    same = looked_up(rows, by_census, AREA_YEAR, "share").astype(float)
    differing = rows[~((rows["share"] - same).abs() <= 1e-9 * same)]
    is_kept = is_among(rows, differing, FAMILY)
    for _ in range(inputs.hierarchy.depth - 1):
        is_kept |= is_among(as_parents(rows), rows[is_kept], AREA)
    return is_kept
