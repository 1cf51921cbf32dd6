"""Leaving out a country's last survey, to see how well it is foretold (Mooney's section 6.2)."""

import numpy as np
import pandas as pd

from ...schemas.settings.family_planning import FamilyPlanningSettings
from .fpet.data import error_terms
from .fpet.equations import survey_sds
from .fpet.fit import fit_fpet
from .fpet.transition import logistic
from .indicators import QUANTILES
from .model_inputs import ModelInputs
from .seeds import generator

PREDICTION_COLUMNS = ["country", "women", "model", "survey", "year", "observed", *QUANTILES, "is_converged"]
SUMMARY_COLUMNS = ["countries", "women", "model", "n", "coverage_pct", "me", "mae", "rmse", "not_converged"]
# The marital groups of one survey may differ a little in their dates.
_SAME_FIELDWORK_YEARS = 0.1


def leave_last_out(
    country: str, inputs: ModelInputs, settings: FamilyPlanningSettings, until: int | None = None
) -> pd.DataFrame:
    """The last survey's mCPR beside each model's prediction; no rows if no other survey is left.

    The interval is of the survey's result, so it includes the survey's own errors. Surveys and EMUs after the
    year `until` are ignored.
    """
    seen, changes = (
        rows[rows["year"] <= (until or np.inf)] for rows in (inputs.observations, inputs.emu_changes)
    )
    latest = seen[seen["mid_time"] == seen["mid_time"].max()].sort_values("survey").head(1)
    is_recent = seen["mid_time"] > seen["mid_time"].max() - _SAME_FIELDWORK_YEARS
    is_last = is_recent & seen["source"].isin(latest["source"])
    if is_last.all():
        return pd.DataFrame(columns=PREDICTION_COLUMNS)
    tests = error_terms(seen[is_last & (seen["kind"] == "modern")].drop_duplicates("women"), settings)
    inputs = inputs._replace(observations=seen[~is_last], emu_changes=changes)
    models = {"survey_only": inputs.survey_only()} | (
        {"survey_emu": inputs.with_emus()} if len(changes) else {}
    )
    rows = []
    for model, data in models.items():
        rng = generator(settings.seed, country, model, "validation")
        fit = fit_fpet(data, settings, rng, last_year=int(seen["year"].max()))
        for test in tests.to_dict("records"):
            mcpr = fit.mcpr(test["women"])[:, fit.years.index(test["year"])]
            local_scale = np.abs(rng.standard_cauchy(len(mcpr)))
            sds = survey_sds(
                local_scale, test["fixed_variance"], test["outlier_scale"], test["slab_variance"]
            )
            results = logistic(np.log(mcpr / (1 - mcpr)) + sds * rng.normal(size=len(mcpr)))
            observed = float(logistic(np.float64(test["logit"])))
            predicted = np.quantile(results, list(QUANTILES.values()))
            is_converged = not fit.diagnostics[test["women"]].failures(settings)
            rows.append(
                (
                    country,
                    test["women"],
                    model,
                    test["survey"],
                    test["year"],
                    observed,
                    *predicted,
                    is_converged,
                )
            )
    return pd.DataFrame(rows, columns=PREDICTION_COLUMNS)


def summarise_errors(predictions: pd.DataFrame) -> pd.DataFrame:
    """Mean, mean absolute and root mean square of observed less predicted, in points, and the coverage.

    The models are compared on the same tests (`with_emus`); `all` adds those that have no EMUs.
    """
    test = [predictions["country"], predictions["women"]]
    has_emus = (predictions["model"] == "survey_emu").groupby(test).transform("any")
    both_converged = predictions["is_converged"].groupby(test).transform("all")
    samples = [predictions[has_emus].assign(countries="with_emus", is_converged=both_converged)]
    if not has_emus.all():
        samples.insert(0, predictions[predictions["model"] == "survey_only"].assign(countries="all"))
    summary = []
    for key, tried in pd.concat(samples).groupby(["countries", "women", "model"]):
        rows = tried[tried["is_converged"].astype(bool)]
        error = 100 * (rows["observed"] - rows["estimate"]).astype(float)
        coverage = 100 * rows["observed"].between(rows["ci_low"], rows["ci_high"]).mean()
        errors = error.mean(), error.abs().mean(), (error**2).mean() ** 0.5
        summary.append((*key, len(rows), coverage, *errors, len(tried) - len(rows)))
    rows = pd.DataFrame(summary, columns=SUMMARY_COLUMNS)
    return rows.sort_values(["countries", "women", "model"], ascending=[True, True, False], ignore_index=True)
