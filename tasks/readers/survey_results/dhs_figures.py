"""From the rows of any of the DHS Program's exports to `survey_results`: one figure for each area and indicator."""

from dataclasses import replace

import pandas as pd

from ....schemas.errors import InputError
from ....schemas.settings import Settings
from ...common.frames import listed, stacked
from ...common.text import fold
from ..contract import Batch, SourceFile
from ..table import Rows
from . import dhs_regions
from .dhs_cohorts import cohort_of
from .dhs_indicators import FIRST_YEAR_SERIES, code_of, rank_of
from .rows import of_coverage, results_batch, with_figures

OPTIONS = (dhs_regions.OPTION,)
_TEXTS = ["source", "indicator_id", "indicator_label", "by", "category", "label", "region_id"]
_PER_CENTS = ["estimate", "ci_low", "ci_high"]
_FIGURE = ["country", "year", "source", "area", "parent", "indicator"]
_EVERYONE = {"", "total", "total1549", "ensemble", "ensemble1549", "eithersource"}


def settings_used(settings: Settings) -> object:
    return settings.survey_evidence.age_months


def is_total(label: str) -> bool:
    return fold(label) in _EVERYONE


def as_results(file: SourceFile, rows: Rows) -> Batch:
    """`rows` have `country`, `year` and `estimate` in per cent, and what the export gives of the rest.

    `category` and `label` are a background characteristic, and `by` says whom the figure is about.
    """
    frame = rows.frame.reset_index(drop=True)
    texts = frame.reindex(columns=_TEXTS).astype("str").fillna("")
    numbers = frame.reindex(columns=[*_PER_CENTS, "order", "is_preferred"]).astype(float)
    frame[_TEXTS], frame[numbers.columns] = texts, numbers
    names = list(zip(frame["indicator_id"], frame["indicator_label"], strict=True))
    codes = {name: code_of(*name) for name in set(names)}
    is_unnamed = (frame["label"] == "") & (
        ~frame["category"].map(is_total).astype(bool) | (frame["region_id"] != "")
    )
    problem, remedy = "nothing names the region or group", "Download it again, with its CharacteristicLabel"
    replace(rows, frame=frame).fault(file, is_unnamed, "label", problem, remedy)
    frame = _with_areas(
        frame.assign(indicator=pd.Series([codes[name] for name in names], dtype="str"))[~is_unnamed]
    )
    rows = with_figures(file, of_coverage(file, replace(rows, frame=frame), _as_the_user_knows(frame)))
    frame = _with_cohorts(file, _without_backgrounds(file, rows.frame))
    if frame.empty and file.faults:
        raise InputError(file.name, file.faults)
    if frame.empty:
        groups = listed(map(repr, {*rows.frame["label"], *rows.frame["by"]} - {""}))
        raise file.refusal(
            "it has no figure of coverage for a whole nation or region"
            + (f", only for {groups}" if groups else ""),
            "Export the total or the regions, with vaccinations from either source of information",
        )
    is_nation = frame["area"] == ""
    frame = _one_of_each(
        file, stacked([frame[is_nation], dhs_regions.chosen_regions(file, frame[~is_nation])])
    )
    frame[_PER_CENTS] = (frame[_PER_CENTS] / 100).round(12)
    return results_batch(file, replace(rows, frame=frame.sort_values("source_row")))


def _as_the_user_knows(frame: pd.DataFrame) -> pd.Series:
    names = frame["indicator_label"].mask(frame["indicator_label"] == "", frame["indicator_id"])
    is_early = frame["indicator_id"].str.upper().str.startswith(FIRST_YEAR_SERIES)
    return names.mask(is_early, names + " (in the first year of life)")


def _with_areas(frame: pd.DataFrame) -> pd.DataFrame:
    """The area is empty for the nation, and null for another group of people."""
    is_nation = frame["label"].map(is_total).astype(bool)
    is_region = frame["category"].map(dhs_regions.is_region).astype(bool) | (frame["region_id"] != "")
    is_region &= ~is_nation
    nations = frame[is_nation].assign(area="", parent="", depth=0)
    return stacked([nations, dhs_regions.with_ancestry(frame[is_region]), frame[~is_nation & ~is_region]])


def _without_backgrounds(file: SourceFile, frame: pd.DataFrame) -> pd.DataFrame:
    others = frame[frame["area"].isna()]
    if len(others):
        names = set(others["category"].mask(others["category"] == "", others["label"]))
        file.note(f"Left out, as not of an area: {len(others):,} figures by {listed(map(repr, names), 12)}.")
    return frame.drop(index=others.index)


def _with_cohorts(file: SourceFile, frame: pd.DataFrame) -> pd.DataFrame:
    keys = list(zip(frame["by"], frame["indicator"], frame["is_preferred"] == 1, strict=True))
    known = {key: cohort_of(*key, file.settings.survey_evidence) for key in set(keys)}
    if others := {by for (by, *_), cohort in known.items() if cohort is None}:
        file.note(f"Left out, as not the usual measure of coverage: figures for {listed(map(repr, others))}.")
    cohorts = pd.Series([known[key] for key in keys], frame.index, dtype=object)
    return frame.assign(cohort=cohorts).dropna(subset="cohort")


def _one_of_each(file: SourceFile, frame: pd.DataFrame) -> pd.DataFrame:
    """The usual age group; then the recall period of the survey's report, or else the shortest."""
    ranks = [
        (cohort.age_rank, preferred != 1, cohort.recall_years, *rank_of(own_id, label))
        for cohort, preferred, own_id, label in zip(
            *(frame[name] for name in ("cohort", "is_preferred", "indicator_id", "indicator_label")),
            strict=True,
        )
    ]
    number_of = {rank: number for number, rank in enumerate(sorted(set(ranks)))}
    frame = frame.assign(rank=[number_of[rank] for rank in ranks])
    is_best = frame["rank"] == frame.groupby(_FIGURE)["rank"].transform("min")
    if not is_best.all():
        file.note(
            f"Left out: {(~is_best).sum():,} figures that repeat an indicator, for another age group or recall "
            "period or under another name."
        )
    frame = frame[is_best]
    if groups := set(frame["by"]) - {""}:
        file.note(f"The figures read are for {listed(map(repr, groups))}.")
    lags = pd.Series([cohort.lag for cohort in frame["cohort"]], frame.index, dtype="Int64")
    return frame.assign(reference_year=frame["year"] - lags)
