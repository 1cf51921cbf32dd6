"""From survey results to the observations of FPET's data model, by the rules of fpet2."""

import numpy as np
import pandas as pd

from ....schemas.settings.family_planning import FamilyPlanningSettings
from ...common.wording.sentences import sentence

# What each kind of observation is a share of:
#   modern                   modern users, of all women
#   unmet                    unmet need for modern methods, of women who use none
#   traditional              traditional users, of that unmet need
#   traditional_of_nonusers  traditional users, of women who use no modern method; where unmet need is unknown
KINDS = ("modern", "unmet", "traditional", "traditional_of_nonusers")
SURVEY_COLUMNS = ["women", "survey", "source", "year", "mid_time", "is_mismatched", "is_possible_outlier"]
COLUMNS = [*SURVEY_COLUMNS, "kind", "logit", "logit_se"]


def prepare_surveys(surveys: pd.DataFrame, settings: FamilyPlanningSettings) -> pd.DataFrame:
    """One country's survey results, cleaned. `left_out` says why a row gives no observation, or is empty."""
    rows = surveys.sort_values(["women", "start_date", "survey"]).reset_index(drop=True)
    rows["mid_time"] = (rows.start_date + rows.end_date) / 2
    rows["year"] = np.floor(rows.mid_time).astype(int)
    rows["left_out"] = np.select(
        [rows.modern.isna(), rows.year < settings.first_year, rows.age_range != "15-49"],
        [
            sentence("fp_survey_left_out.no_modern"),
            sentence("fp_survey_left_out.too_early", year=settings.first_year),
            sentence("fp_survey_left_out.other_ages"),
        ],
        "",
    )
    kept = _clean_proportions(rows[rows.left_out == ""], settings.smallest_proportion)
    groups = [
        group.assign(
            effective_size=_effective_sizes(group, settings.default_sample_size),
            is_possible_outlier=_outlier_flags(group, settings.early_survey_year),
        )
        for _, group in kept.groupby("women")
    ]
    prepared = pd.concat([*groups, rows[rows.left_out != ""]]).sort_index()
    return prepared.reindex(columns=[*rows.columns, "effective_size"])


def observations_of(prepared: pd.DataFrame, settings: FamilyPlanningSettings) -> pd.DataFrame:
    """Up to three observations a survey, each a logit with its sampling SD."""
    rows = prepared[prepared.left_out == ""]
    modern, unmet, traditional = rows.modern, rows.unmet_need_modern, rows.traditional
    size = rows.effective_size
    own_size = (modern * (1 - modern) / rows.se_modern**2).fillna(size)
    shares_and_sizes = {
        "modern": (modern, own_size),
        "unmet": (unmet / (1 - modern), size * (1 - modern)),
        "traditional": (traditional / unmet, size * unmet),
        "traditional_of_nonusers": ((traditional / (1 - modern)).where(unmet.isna()), size * (1 - modern)),
    }
    parts = []
    for kind, (share, base) in shares_and_sizes.items():
        share = share.where((share > 0) & (share < 1))
        se = np.maximum(1 / np.sqrt(base * share * (1 - share)), settings.smallest_logit_se)
        parts.append(rows[SURVEY_COLUMNS].assign(kind=kind, logit=np.log(share / (1 - share)), logit_se=se))
    return pd.concat(parts).dropna(subset="logit").reset_index(drop=True)


def _clean_proportions(rows: pd.DataFrame, floor: float) -> pd.DataFrame:
    rows = rows.copy()
    rows["unmet_need_any"] = rows.unmet_need_any.where(rows.unmet_need_any >= floor)
    difference = (rows.any_method - rows.modern).where(rows.any_method != rows.modern)
    rows["traditional"] = rows.traditional.fillna(difference)
    for column in ("modern", "traditional", "any_method"):
        rows[column] = rows[column].clip(lower=floor)
    is_undivided = rows.traditional.isna() & (rows.any_method == rows.modern)
    rows.loc[is_undivided, "left_out"] = sentence("fp_survey_left_out.undivided")
    rows.loc[rows.modern >= 1, "left_out"] = sentence("fp_survey_left_out.everyone")
    rows["modern"] = rows.modern.mask(is_undivided)
    rows["unmet_need_modern"] = rows.unmet_need_modern.fillna(rows.unmet_need_any + rows.traditional)
    for column in ("se_modern", "se_traditional", "se_unmet_need"):
        rows[column] = rows[column].where(rows[column] > 0)
    return rows


def _effective_sizes(group: pd.DataFrame, default: float) -> pd.Series:
    """The largest size that an SE implies; else, for a DHS, that of the DHS before it; else the default."""
    pairs = [
        (group.modern, group.se_modern),
        (group.traditional, group.se_traditional),
        (group.unmet_need_modern - group.traditional, group.se_unmet_need),
    ]
    implied = pd.concat([share * (1 - share) / se**2 for share, se in pairs], axis=1).max(axis=1)
    implied = implied.where(implied > 0)
    return implied.fillna(implied[group.source == "dhs"].shift()).fillna(default)


def _outlier_flags(group: pd.DataFrame, early_year: float) -> pd.Series:
    """The flags as given. In their gaps, all are possible outliers but those of one trusted source."""
    is_dhs = group.source == "dhs"
    is_candidate = ~(group.is_mismatched.astype(bool) | (is_dhs & (group.start_date <= early_year)))
    is_trusted = is_candidate & is_dhs
    if not is_trusted.any():
        recent = group.source[is_candidate & (group.start_date > early_year)]
        commoner = max(("national", "other"), key=lambda source: (recent == source).sum())
        if (recent == commoner).any():
            is_trusted = is_candidate & (group.source == commoner)
    if not is_trusted.any() and is_candidate.any():
        is_trusted = pd.Series(group.index == group.index[is_candidate][-1], index=group.index)
    return group.is_possible_outlier.astype("boolean").fillna(~is_trusted).astype(bool)
