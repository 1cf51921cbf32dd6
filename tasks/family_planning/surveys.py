"""The surveys of contraceptive use, from a database and from ingested records, each counted once."""

import numpy as np
import pandas as pd

from ...schemas.settings.family_planning import FamilyPlanningSettings
from ...schemas.tables.family_planning import FP_SURVEYS
from ..common.frames import national, stacked
from ..common.wording.sentences import sentence
from .fpet.data import GROUPS
from .fpet.observations import prepare_surveys
from .fpet.transition import logistic

SOURCE_NAMES = {"dhs": "DHS", "mics": "MICS", "pma": "PMA", "national": "National survey", "other": "Other"}
# Indicators of `survey_estimates`, before their suffix, and the columns for their figure and its SE.
INGESTED_INDICATORS = {
    "mcpr": ("modern", "se_modern"),
    "traditional_use": ("traditional", "se_traditional"),
    "unmet_need": ("unmet_need_any", "se_unmet_need"),
}
_COLUMNS = [name for name in FP_SURVEYS.names if name not in ("area", "parent")]
_FLAGS = ["is_mismatched", "is_possible_outlier"]
_Z = 1.959964


def ingested_surveys(estimates: pd.DataFrame, surveys: pd.DataFrame) -> pd.DataFrame:
    """National results of `survey_estimates`, as rows of a database."""
    estimates = national(estimates[estimates["subgroup"] == "all"]).set_index(["country", "survey_id"])
    rounds = surveys.set_index(["country", "survey_id"])
    dates = {
        "start_date": rounds["fieldwork_start"].astype(float).fillna(rounds["year"]),
        "end_date": rounds["fieldwork_end"].astype(float).fillna(rounds["year"] + 1),
    }
    groups = []
    for women in GROUPS:
        rows = rounds[[]].assign(
            women=women, source=rounds["programme"].replace("household", "national"), **dates
        )
        for indicator, names in INGESTED_INDICATORS.items():
            rows[list(names)] = estimates.loc[
                estimates["indicator"] == f"{indicator}_{women}", ["estimate", "se"]
            ]
        groups.append(rows.dropna(subset="modern").reset_index().rename(columns={"survey_id": "record"}))
    return stacked(groups).assign(age_range="15-49", is_mismatched=False).reindex(columns=_COLUMNS)


def surveys_of_country(
    database: pd.DataFrame, ingested: pd.DataFrame, settings: FamilyPlanningSettings
) -> pd.DataFrame:
    """All of one country's surveys, prepared for the model. `left_out` says why one is not used."""
    rank = np.inf if settings.prefer_surveys == "ingested" else -np.inf
    rows = stacked(
        [
            database.assign(origin="database", rank=database.get("sequence", 0)),
            ingested.assign(origin="ingested", rank=rank),
        ]
    )
    rows[_FLAGS] = rows[_FLAGS].astype("boolean")
    rows = rows.assign(mid_time=(rows["start_date"] + rows["end_date"]) / 2)
    rows = rows.sort_values(["rank", "mid_time", "record"], ascending=[False, True, True], ignore_index=True)
    rows["survey"] = _labels(rows)
    rows["left_out"] = ""
    for repeat, kept in _repeats(rows, settings).items():
        code = f"fp_survey_left_out.same_as_{rows['origin'][kept]}"
        rows.loc[repeat, "left_out"] = sentence(code, survey=rows["survey"][kept])
        # Records do not tell that a survey left out a region, say, but the database does.
        if rows["origin"][kept] == "ingested":
            rows.loc[kept, _FLAGS] = rows.loc[repeat, _FLAGS]
    rows["is_mismatched"] = rows["is_mismatched"].fillna(False).astype(bool)
    repeats = rows[rows["left_out"] != ""]
    prepared = prepare_surveys(rows[rows["left_out"] == ""], settings)
    return stacked([prepared, repeats.assign(year=np.floor(repeats["mid_time"]).astype(int))])


def as_published(prepared: pd.DataFrame) -> pd.DataFrame:
    """Rows of `family_planning_surveys`. The interval is that of sampling, on the logit scale."""
    mcpr = prepared["modern"].where(prepared["modern"].between(0, 1, inclusive="neither"))
    variance = mcpr * (1 - mcpr)
    logit_se = (prepared["se_modern"] / variance).fillna(1 / np.sqrt(prepared["effective_size"] * variance))
    logit = np.log(mcpr / (1 - mcpr))
    return prepared.assign(
        area_id=prepared["country"],
        mcpr=prepared["modern"],
        ci_low=logistic((logit - _Z * logit_se).to_numpy(float)),
        ci_high=logistic((logit + _Z * logit_se).to_numpy(float)),
        traditional_use=prepared["traditional"],
        unmet_need_modern=prepared["unmet_need_modern"].clip(upper=1),
        is_possible_outlier=prepared["is_possible_outlier"].astype("boolean"),
        is_used=prepared["left_out"] == "",
        reason=prepared["left_out"].where(prepared["left_out"] != ""),
    )


def _labels(rows: pd.DataFrame) -> pd.Series:
    times = zip(rows["source"], rows["mid_time"], strict=True)
    labels = pd.Series(
        [f"{SOURCE_NAMES[source]} {int(time * 10) / 10}" for source, time in times], dtype="str"
    )
    number = labels.groupby([rows["women"], labels]).cumcount() + 1
    return labels.where(number == 1, labels + " (" + number.astype("str") + ")")


def _repeats(rows: pd.DataFrame, settings: FamilyPlanningSettings) -> dict[int, int]:
    """Each row that is a preferred file's survey over again, with the row that is kept.

    The rows of one file are different surveys. Between files, the nearest in time are paired first.
    """
    rows = rows[rows["modern"].notna() & (rows["age_range"] == "15-49")].reset_index(names="row")
    pairs = rows.merge(rows, on="women", suffixes=("", "_kept"))
    pairs = pairs[pairs["rank"] < pairs["rank_kept"]]
    gap = (pairs["mid_time"] - pairs["mid_time_kept"]).abs()
    overlaps = (gap == 0) | (pairs["start_date"] < pairs["end_date_kept"]) & (
        pairs["start_date_kept"] < pairs["end_date"]
    )
    is_near = overlaps | (gap <= settings.same_survey_years)
    is_same_programme = pairs["source"] == pairs["source_kept"]
    # PMA has two rounds a year. A national survey may be filed under DHS or MICS, or the other way round.
    is_pma = (pairs["source"] == "pma") | (pairs["source_kept"] == "pma")
    has_same_result = (pairs["modern"] - pairs["modern_kept"]).abs() <= settings.same_survey_mcpr
    is_same = np.where(is_pma, is_same_programme & overlaps, is_near & (is_same_programme | has_same_result))
    candidates = pairs.assign(is_other=~is_same_programme, gap=gap)[is_same.astype(bool)]
    candidates = candidates.sort_values(["rank_kept", "is_other", "gap"], ascending=[False, True, True])
    repeats: dict[int, int] = {}
    paired = set()
    for row, rank, kept in zip(candidates["row"], candidates["rank"], candidates["row_kept"], strict=True):
        if row not in repeats and kept not in repeats and (kept, rank) not in paired:
            repeats[row] = kept
            paired.add((kept, rank))
    return repeats
