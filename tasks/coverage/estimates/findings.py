"""Where counts and surveys disagree beyond their errors, and what evidence the model cannot use."""

import numpy as np
import pandas as pd

from ....schemas.settings.coverage import CoverageSettings
from ....schemas.settings.survey_evidence import CURRENT_STATES
from ...common.wording.sentences import sentences
from .evidence import Tables, density, is_standard, smoothed
from .indicators import leader_of
from .posterior import reach

_SERIES = ["country", "area_id", "indicator"]
_MOST_YEARS_APART = 2


def findings(tables: Tables, settings: CoverageSettings) -> pd.DataFrame:
    return pd.concat([_conflicts(tables, settings), _not_modelled(tables, settings)], ignore_index=True)


def _conflicts(tables: Tables, settings: CoverageSettings) -> pd.DataFrame:
    """Each series' last survey that has a count near its cohort's year, against the nearest such count."""
    surveys = tables.surveys[tables.surveys["indicator"].isin(list(leader_of(settings)))]
    pairs = surveys.drop(columns="year").merge(tables.counts[tables.counts["ratio"] > 0], on=_SERIES)
    pairs["apart"] = (pairs["year"] - pairs["reference_year"]).abs()
    pairs = pairs[pairs["apart"] <= _MOST_YEARS_APART]
    order = {"reference_year": False, "apart": True, "effective_n": False, "survey_id": True, "year": True}
    pairs = pairs.sort_values(list(order), ascending=list(order.values())).drop_duplicates(_SERIES)

    ratio, surveyed = (pairs[name].to_numpy(float) for name in ("ratio", "estimate"))
    share, sampling = smoothed(surveyed, pairs["effective_n"].to_numpy(float))
    sources = pairs["source"].fillna("")
    standard = np.array([is_standard(source, settings) for source in sources], dtype=bool)
    of_nation = np.where(standard, settings.standard_survey_sd, settings.survey_sd)
    of_area = settings.area_survey_sd * (pairs["area_id"] != pairs["country"]).to_numpy()
    survey_variance = (sampling + of_nation**2 + of_area**2) * density(share) ** 2
    count_variance = share**2 * (settings.conflict_denominator_sd**2 + settings.noise_sd**2)
    sds = (ratio - surveyed) / np.sqrt(survey_variance + count_variance)

    rows = pairs[["country", "area_id", "year"]].assign(
        check_name="count_survey_conflict",
        subject=pairs["indicator"],
        period=pairs["year"].astype(str),
        value=100 * ratio,
        reference=100 * surveyed,
        statistic=sds,
        threshold=reach(np.inf),
    )
    is_flagged = np.abs(sds) > rows["threshold"]
    flags = rows[is_flagged].assign(
        status="flag",
        survey_id=pairs["survey_id"][is_flagged],
        cause=np.where(sds[is_flagged] > 0, "counts_above_survey", "counts_below_survey"),
        coverage_impact_pct=np.fmin(100 * np.abs(ratio - surveyed)[is_flagged], 100),
    )
    flags["message"] = sentences(flags, "count_survey_conflict.counts_above_survey").where(
        flags["statistic"] > 0, sentences(flags, "count_survey_conflict.counts_below_survey")
    )
    return pd.concat([flags.drop(columns="survey_id"), rows[~is_flagged].assign(status="pass")])


def _not_modelled(tables: Tables, settings: CoverageSettings) -> pd.DataFrame:
    """Indicators with a share from a survey or a count, and no place in the model."""
    given = pd.concat([tables.surveys, tables.counts[tables.counts["ratio"] > 0]])
    left = given[~given["indicator"].isin([*leader_of(settings), *CURRENT_STATES])]
    rows = left.groupby(["country", "indicator"], as_index=False).agg(year=("year", "max"))
    return rows.rename(columns={"indicator": "subject"}).assign(
        area_id=rows["country"],
        check_name="coverage_estimates",
        period="all",
        status="undefined",
        message=sentences(rows, "coverage_estimates.not_modelled"),
    )
