"""What one country's fit will see, and findings on whatever it lacks."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...schemas.settings.family_planning import FamilyPlanningSettings
from ..common.wording.sentences import sentence
from .findings import distinct
from .fpet.data import GROUPS, CountryData
from .fpet.observations import observations_of
from .fpet.priors import country_priors

Finding = dict[str, Any]


class ModelInputs(NamedTuple):
    """One country's rows of fpet_observations, fpet_priors, fpet_women and fpet_emu_changes."""

    observations: pd.DataFrame
    priors: pd.DataFrame
    women: pd.DataFrame
    emu_changes: pd.DataFrame

    def survey_only(self) -> CountryData:
        return CountryData(self.observations, self.priors)

    def with_emus(self) -> CountryData:
        years = self.emu_changes["year"].to_numpy()
        shares = {"married_share": years, "married_share_before": years - 1}
        changes = self.emu_changes.assign(
            **{name: married_share(self.women, at) for name, at in shares.items()}
        )
        return CountryData(self.observations, self.priors, changes)


def married_share(women: pd.DataFrame, years: np.ndarray) -> np.ndarray:
    """On a line between the years that have one, and constant beyond them; NaN if none has."""
    known = women.dropna(subset="married_share").sort_values("year")
    if known.empty:
        return np.full(len(years), np.nan)
    return np.interp(years, known["year"].to_numpy(float), known["married_share"].to_numpy(float))


def model_inputs(
    surveys: pd.DataFrame,
    priors: pd.DataFrame,
    women: pd.DataFrame,
    surveyed_shares: pd.Series,
    emu: pd.DataFrame,
    settings: FamilyPlanningSettings,
) -> tuple[ModelInputs | None, list[Finding]]:
    """From one country's national rows. `surveyed_shares` are the shares of women in union, by year."""
    found: list[Finding] = []
    observations = observations_of(surveys, settings)
    priors = _usable_priors(country_priors(priors, settings), found)
    observations = observations[observations["women"].isin(priors["women"])]
    if observations.empty:
        message = sentence("fpet_surveys.none")
        return None, [
            *(each for each in found if each["status"] == "flag"),
            _finding("fpet_surveys", "missing", message),
        ]
    for group in GROUPS:
        used = observations.loc[observations["women"] == group, "survey"].nunique()
        if not used and (priors["women"] == group).any():
            message = sentence("fpet_surveys.none_of_group", women=group)
            found.append(_finding("fpet_surveys", "flag", message, group, value=0))
        elif used:
            given = int((surveys["women"] == group).sum())
            message = sentence("fpet_surveys.used", used=used, given=given, women=group)
            found.append(_finding("fpet_surveys", "pass", message, group, value=used, reference=given))
    women = _women_by_year(women, surveyed_shares, found)
    has_all_women = women["married_share"].notna().any() and priors["women"].nunique() == len(GROUPS)
    possible = {*priors["women"], *(["all"] if has_all_women else [])}
    return ModelInputs(observations, priors, women, _emu_changes(emu, possible, settings, found)), found


def _usable_priors(priors: pd.DataFrame, found: list[Finding]) -> pd.DataFrame:
    for group, rows in priors.groupby("women"):
        lacking = rows[rows["prior_mean"].isna()]
        if len(lacking):
            names = distinct(lacking["process"] + " " + lacking["parameter"])
            message = sentence("fpet_priors.incomplete", parameters=names, women=group)
            found.append(_finding("fpet_priors", "flag", message, str(group)))
        elif rows["is_global"].all():
            message = sentence("fpet_priors.global_prior", women=group)
            found.append(_finding("fpet_priors", "missing", message, str(group)))
    return priors[~priors["women"].isin(priors.loc[priors["prior_mean"].isna(), "women"])]


def _women_by_year(women: pd.DataFrame, surveyed_shares: pd.Series, found: list[Finding]) -> pd.DataFrame:
    counts = women.pivot(index="year", columns="women", values="population").reindex(columns=[*GROUPS, "all"])
    counts = counts.astype(float).assign(
        married_share=lambda c: c["married"] / (c["married"] + c["unmarried"])
    )
    if counts["married_share"].isna().all() and len(surveyed_shares):
        counts = counts.reindex(counts.index.union(surveyed_shares.index)).assign(
            married_share=surveyed_shares
        )
        share = married_share(counts.reset_index(names="year"), counts.index.to_numpy(float))
        counts = counts.fillna({"married": counts["all"] * share, "unmarried": counts["all"] * (1 - share)})
        message = sentence("fpet_married_share.surveyed")
        found.append(_finding("fpet_married_share", "missing", message))
    elif counts["married_share"].isna().all():
        found.append(_finding("fpet_married_share", "missing", sentence("fpet_married_share.none")))
    return counts.reset_index(names="year")


def _emu_changes(
    emu: pd.DataFrame, possible: set[str], settings: FamilyPlanningSettings, found: list[Finding]
) -> pd.DataFrame:
    """One series for each data type. A change's SE includes that of reporting, and is 0 where neither is known."""
    first_year = max(settings.first_year, settings.first_emu_year or 0)
    changes = emu[emu["change"].notna() & (emu["year"] > first_year)]
    used = []
    for data_type, given in emu.groupby("data_type"):
        rows = changes[(changes["data_type"] == data_type) & changes["women"].isin(possible)]
        rows = rows[rows["women"] == settings.women] if rows["women"].nunique() > 1 else rows
        if settings.emu_data_types is not None and data_type not in settings.emu_data_types:
            status, message = "undefined", sentence("fpet_emus.left_out")
        elif not given["women"].isin(possible).any():
            status, message = "missing", sentence("fpet_emus.no_group", women=distinct(given["women"]))
        elif rows.empty:
            status, message = "missing", sentence("fpet_emus.no_change", first_year=first_year)
        else:
            status, message = "pass", sentence("fpet_emus.used", count=len(rows))
            used.append(rows)
        found.append(
            _finding("fpet_emus", status, message, str(data_type), value=len(rows) * (status == "pass"))
        )
    rows = pd.concat([changes.iloc[:0], *used])
    errors = rows.reindex(columns=["change_se", "reporting_se"]).astype(float).fillna(0)
    return rows.assign(change_se=np.hypot(errors["change_se"], errors["reporting_se"]))


def _finding(check_name: str, status: str, message: str, subject: str = "all", **figures: float) -> Finding:
    return {"check_name": check_name, "subject": subject, "status": status, "message": message, **figures}
