"""Published indicators from the draws of a fit."""

import numpy as np
import pandas as pd

from ...schemas.settings.family_planning import FamilyPlanningSettings
from ..common.wording.sentences import sentence
from .fpet.data import GROUPS
from .fpet.posterior import Fit
from .model_inputs import Finding, ModelInputs, married_share

QUANTILES = {"ci_low": 0.025, "estimate": 0.5, "ci_high": 0.975}
_NUMBERS_OF = {"modern_users": "mcpr", "women_with_unmet_need": "unmet_need_modern"}


def indicator_draws(fit: Fit, married: np.ndarray) -> dict[str, dict[str, np.ndarray]]:
    """By group of women and indicator, the draws by year. `married` is the married share in each year.

    Shares of all women are weighted means, and ratios are formed afterwards, draw by draw.
    """
    shares = {}
    for group, latent in fit.shares.items():
        demand, satisfied, traditional = latent.swapaxes(0, 1)
        unmet = demand * (1 - satisfied)
        shares[group] = np.stack([demand * satisfied, unmet, traditional * unmet])
    if len(shares) == len(GROUPS) and not np.isnan(married).any():
        shares["all"] = married * shares["married"] + (1 - married) * shares["unmarried"]
    return {
        group: {
            "mcpr": modern,
            "traditional_use": traditional,
            "any_use": modern + traditional,
            "unmet_need_modern": unmet,
            "unmet_need_any": unmet - traditional,
            "demand": modern + unmet,
            "demand_satisfied": modern / np.maximum(modern + unmet, np.finfo(float).tiny),
        }
        for group, (modern, unmet, traditional) in shares.items()
    }


def summarise(fit: Fit, inputs: ModelInputs, settings: FamilyPlanningSettings) -> pd.DataFrame:
    """Medians and 95% intervals by year, indicator and women. An unconverged fit gives no figures."""
    years = np.array(fit.years)
    numbers = inputs.women.set_index("year").reindex(years)
    frames = []
    for group, draws in indicator_draws(fit, married_share(inputs.women, years)).items():
        parts = GROUPS if group == "all" else [group]
        figures = {name: np.quantile(each, list(QUANTILES.values()), axis=0) for name, each in draws.items()}
        figures |= {
            name: figures[share] * numbers[group].to_numpy(float) for name, share in _NUMBERS_OF.items()
        }
        rows = pd.concat(
            pd.DataFrame(values.T, columns=list(QUANTILES)).assign(year=years, indicator=name).dropna()
            for name, values in figures.items()
        )
        status = "ok" if set(parts) <= set(inputs.observations["women"]) else "prior_only"
        if any(fit.diagnostics[part].failures(settings) for part in parts):
            status, rows = "not_converged", rows.assign(**dict.fromkeys(QUANTILES, np.nan))
        frames.append(rows.assign(women=group, status=status))
    return pd.concat(frames, ignore_index=True)


def convergence_findings(fit: Fit, model: str, settings: FamilyPlanningSettings) -> list[Finding]:
    found = []
    for group, diagnostics in fit.diagnostics.items():
        figures = {
            "r_hat": (diagnostics.r_hat, settings.maximum_r_hat),
            "effective_size": (diagnostics.effective_size, settings.minimum_effective_size),
            "divergences": (diagnostics.divergences, settings.maximum_divergent_share * diagnostics.draws),
        }
        for name, (value, limit) in figures.items():
            has_failed = name in diagnostics.failures(settings)
            message = sentence(
                f"fpet_{name}.figure", value=value, draws=diagnostics.draws, attempt=fit.attempts
            )
            if has_failed:
                message += sentence("fpet_convergence.failed", model=model, women=group)
            found.append(
                {"check_name": f"fpet_{name}", "subject": f"{group}_{model}", "message": message}
                | {"value": value, "statistic": value, "threshold": limit, "reference": diagnostics.draws}
                | {"status": "flag" if has_failed else "pass"}
            )
    return found


def population_findings(women: pd.DataFrame, needed: range) -> list[Finding]:
    """Numbers of users need a number of women in each year."""
    counts = women.set_index("year").reindex(needed)[[*GROUPS, "all"]]
    lacking = counts.index[counts.isna().any(axis=1)]
    if lacking.empty:
        return []
    message = sentence("fpet_population.lacking", count=len(lacking), first=needed[0], last=needed[-1])
    return [{"check_name": "fpet_population", "status": "missing", "value": len(lacking), "message": message}]
