"""FPET and the variance model on synthetic data drawn from those models."""

from dataclasses import replace

import numpy as np
import pandas as pd
from fp_common import kept, parser_for, show

from healthcov.schemas.settings.family_planning import FamilyPlanningSettings
from healthcov.tasks.family_planning.fpet.data import CountryData
from healthcov.tasks.family_planning.fpet.fit import fit_fpet
from healthcov.tasks.family_planning.indicators import QUANTILES
from healthcov.tasks.family_planning.seeds import generator
from healthcov.tasks.family_planning.simulation import simulate_country, simulate_gaps, typical_design
from healthcov.tasks.family_planning.variance import fit_variance

SETTINGS = FamilyPlanningSettings()
# Many short fits tell more than a few long ones. A short one's intervals are, if anything, too narrow.
SHORT = FamilyPlanningSettings(draws=200, attempts=1)
AFTER_LAST_SURVEY = (2016, 2023)


def one_country(number: int) -> pd.DataFrame:
    rng = generator(SETTINGS.seed, "simulation", number)
    data, truth = simulate_country(typical_design(), SHORT, rng)
    frames = []
    for model, seen in (("survey_only", CountryData(data.observations, data.priors)), ("survey_emu", data)):
        fit = fit_fpet(seen, SHORT, rng)
        for women in data.groups:
            figures = np.quantile(fit.mcpr(women), list(QUANTILES.values()), axis=0).T
            rows = pd.DataFrame(figures, columns=list(QUANTILES))
            frames.append(
                rows.assign(year=fit.years, truth=truth[women].to_numpy(), model=model, women=women)
            )
    return pd.concat(frames, ignore_index=True).assign(country=number)


def one_variance(number: int) -> pd.DataFrame:
    rng = generator(SETTINGS.seed, "variance", number)
    estimates, diagnostics = fit_variance(simulate_gaps(SETTINGS, rng), SETTINGS, rng)
    return estimates.assign(is_converged=not diagnostics.failures(SETTINGS))


def one_pull(change_se: float, noise: float) -> pd.DataFrame:
    """How far mCPR moves when EMUs rise a point a year faster than it, from the last survey on."""
    data, truth = simulate_country(typical_design(), SETTINGS, generator(SETTINGS.seed, "pull"))
    years = data.emu_changes["year"].to_numpy()
    true_changes = (truth @ [0.65, 0.35]).diff()[years].to_numpy()
    change = true_changes + np.where(years >= AFTER_LAST_SURVEY[0], 0.01, noise * (-1.0) ** years)
    with_emus = replace(data, emu_changes=data.emu_changes.assign(change=change, change_se=change_se))
    fits = [
        fit_fpet(seen, SETTINGS, generator(SETTINGS.seed))
        for seen in (CountryData(data.observations, data.priors), with_emus)
    ]
    before, after = (np.median(fit.mcpr("married")[:, fit.years.index(AFTER_LAST_SURVEY[1])]) for fit in fits)
    return pd.DataFrame(
        [{"change_se": change_se, "earlier_noise": noise, "moved_points": 100 * (after - before)}]
    )


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--countries", type=int, default=100)
    parser.add_argument("--variance-fits", type=int, default=40)
    arguments = parser.parse_args()

    cases = ((0.002, 0), (0.05, 0), (0.002, 0.05))
    pulls = pd.concat(kept(arguments.keep, f"pull-{se}-{noise}", one_pull, se, noise) for se, noise in cases)
    show("Precise and noisy EMUs", pulls, 3)

    fits = pd.concat(
        kept(arguments.keep, f"variance-{n}", one_variance, n) for n in range(arguments.variance_fits)
    )
    fits["truth"] = fits["data_type"].map(SETTINGS.emu_log_sd)
    fits["within_2_se"] = (fits["log_sd"] - fits["truth"]).abs() < 1.96 * fits["log_sd_se"]
    title = (
        f"The variance model, mean of {arguments.variance_fits} fits (true spread "
        f"{SETTINGS.emu_log_sd_spread:.2f})"
    )
    show(title, fits.groupby("data_type", as_index=False).mean())

    rows = pd.concat(kept(arguments.keep, f"country-{n}", one_country, n) for n in range(arguments.countries))
    rows["covered_pct"] = 100.0 * rows["truth"].between(rows["ci_low"], rows["ci_high"])
    rows["error"] = 100 * (rows["truth"] - rows["estimate"]).abs()
    key = ["women", "model"]
    coverage = rows.groupby([*key, "country"])["covered_pct"].mean().groupby(key).agg(["mean", "sem"])
    show(
        f"Coverage of 95% intervals of mCPR, 1970-2035, in {arguments.countries} countries",
        coverage.reset_index(),
    )
    late = rows[rows["year"].between(*AFTER_LAST_SURVEY)]
    errors = late.groupby([*key, "country"])["error"].mean().unstack("model")
    errors["gain"] = errors["survey_only"] - errors["survey_emu"]
    summary = errors.groupby("women").mean().assign(gain_se=errors["gain"].groupby("women").sem())
    show("Mean absolute error after the last survey, in points", summary.reset_index())


if __name__ == "__main__":
    main()
