"""Fits of synthetic countries, all of one size so that the sampler is compiled once."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_limits

from healthcov.schemas.settings import Settings
from healthcov.schemas.settings.family_planning import FamilyPlanningSettings
from healthcov.tasks.family_planning.fpet.fit import fit_fpet
from healthcov.tasks.family_planning.indicators import convergence_findings, summarise
from healthcov.tasks.family_planning.model_inputs import ModelInputs
from healthcov.tasks.family_planning.simulation import simulate_country, typical_design
from healthcov.tasks.family_planning.validation import leave_last_out, summarise_errors
from healthcov.tasks.family_planning.variance_choice import choose_variance

SHORT = FamilyPlanningSettings(
    chains=2, warmup=80, draws=150, attempts=1, maximum_r_hat=1.2, minimum_effective_size=50
)
DATA, TRUTH = simulate_country(typical_design(), SHORT, np.random.default_rng(1))
WOMEN = pd.DataFrame(
    {"year": range(2000, 2031), "married": 650.0, "unmarried": 350.0, "all": 1000.0, "married_share": 0.65}
)
INPUTS = ModelInputs(DATA.observations, DATA.priors, WOMEN, DATA.emu_changes)


def fit(data, settings=SHORT, seed=0):
    return fit_fpet(data, settings, np.random.default_rng(seed))


@pytest.fixture(scope="module")
def survey_only():
    return fit(INPUTS.survey_only())


def test_intervals_hold_the_truth(survey_only):
    for women in ("married", "unmarried"):
        low, high = np.quantile(survey_only.mcpr(women), [0.025, 0.975], axis=0)
        assert TRUTH[women].between(low, high).mean() > 0.8
        assert (high - low)[survey_only.years.index(2015)] < 0.05


def test_indicators_fit_together(survey_only):
    rows = summarise(survey_only, INPUTS, SHORT)
    figures = rows[rows["year"] == 2020].set_index(["indicator", "women"])["estimate"].unstack("indicator")
    assert figures["mcpr"]["all"] == pytest.approx(
        figures["mcpr"][["married", "unmarried"]] @ [0.65, 0.35], abs=0.004
    )
    assert list(figures["modern_users"]) == pytest.approx(list(figures["mcpr"] * [1000, 650, 350]))
    assert list(figures["demand_satisfied"]) == pytest.approx(
        list(figures["mcpr"] / figures["demand"]), abs=0.01
    )
    assert list(figures["demand"]) == pytest.approx(
        list(figures["any_use"] + figures["unmet_need_any"]), abs=0.01
    )
    assert rows.groupby("indicator")["year"].max()[["mcpr", "modern_users"]].tolist() == [2035, 2030]


def test_the_same_seed_gives_the_same_draws(survey_only):
    with threadpool_limits(2):
        assert np.array_equal(fit(INPUTS.survey_only()).mcpr("married"), survey_only.mcpr("married"))


def test_noisy_emus_move_the_estimate_less_than_precise_ones(survey_only):
    years = DATA.emu_changes["year"]
    change = (TRUTH @ [0.65, 0.35]).diff()[years].to_numpy() + 0.015 * (years > 2015)

    def moved(**columns):
        with_emus = fit(replace(DATA, emu_changes=DATA.emu_changes.assign(change=change).assign(**columns)))
        before, after = (
            np.median(each.mcpr("married")[:, each.years.index(2023)]) for each in (survey_only, with_emus)
        )
        return after - before

    precise = moved(change_se=0.002)
    assert precise > 0.04
    assert abs(moved(change_se=0.05)) < precise / 3
    assert abs(moved(change_se=0.002, change=change + 0.06 * (-1) ** years * (years <= 2015))) < precise / 3


def test_an_unconverged_fit_is_tried_for_longer_and_gives_no_figures():
    settings = FamilyPlanningSettings(chains=2, warmup=20, draws=20, attempts=3)
    failed = fit(INPUTS.survey_only(), settings)
    assert (failed.attempts, failed.diagnostics["married"].draws) == (3, 90)
    rows = summarise(failed, INPUTS, settings)
    assert set(rows["status"]) == {"not_converged"} and rows["estimate"].isna().all()
    found = pd.DataFrame(convergence_findings(failed, "survey_only", settings))
    assert set(found.query("check_name == 'fpet_effective_size'")["status"]) == {"flag"}


def test_validation_does_not_see_the_last_survey():
    is_last = DATA.observations["year"] == 2015
    surprising = DATA.observations.assign(logit=DATA.observations["logit"] + 1.5 * is_last)
    rows = leave_last_out("KEN", INPUTS._replace(observations=surprising), SHORT)
    assert set(rows["survey"]) == {"dhs 2015"} and len(rows) == 4
    assert (rows["observed"] > rows["ci_high"]).all()
    assert list(rows["estimate"]) == pytest.approx(list(TRUTH.loc[2015, rows["women"]]), abs=0.05)
    assert leave_last_out("KEN", INPUTS, SHORT, until=1999).empty


def test_errors_are_summarised_on_like_samples():
    predictions = pd.DataFrame(
        [
            ("KEN", "survey_only", 0.50, 0.47, True),
            ("KEN", "survey_emu", 0.50, 0.49, True),
            ("UGA", "survey_only", 0.30, 0.34, True),
            ("TZA", "survey_only", 0.30, 0.90, False),
        ],
        columns=["country", "model", "observed", "estimate", "is_converged"],
    )
    intervals = {"ci_low": predictions["estimate"] - 0.035, "ci_high": predictions["estimate"] + 0.035}
    summary = summarise_errors(predictions.assign(women="married", **intervals))
    figures = summary[["n", "coverage_pct", "me", "mae", "rmse", "not_converged"]].to_numpy()
    assert figures == pytest.approx(
        np.array([[2, 50, -0.5, 3.5, 12.5**0.5, 1], [1, 100, 3, 3, 3, 0], [1, 100, 1, 1, 1, 0]])
    )


def test_the_estimated_variance_is_used_only_where_asked():
    countries = ["KEN", "UGA", "TZA", "RWA"]
    grid = pd.MultiIndex.from_product([countries, range(2010, 2024)], names=["country", "year"]).to_frame(
        index=False
    )
    mcpr = grid.assign(women="all", estimate=0.01 * (grid["year"] - 2000))
    # Changes after the last survey are wild, and must not count.
    noise = np.random.default_rng(0).normal(0, np.where(grid["year"] > 2020, 0.5, 0.005))
    changes = grid.assign(data_type="clients", women="all", change=0.01 + noise, change_se=0.0)
    settings = Settings.model_validate(
        {"countries": {"KEN": {"family_planning": {"emu_variance": "estimated"}}}}
    )
    rows, _ = choose_variance(changes, mcpr, pd.Series(2020, countries), settings)
    used = rows[rows["is_preferred"]].set_index("country")
    assert used["log_sd"]["KEN"] == pytest.approx(np.log(0.005), abs=0.4) and used["n"]["KEN"] == 40
    assert list(used.drop("KEN")["log_sd"]) == pytest.approx([-4.063292] * 3)
    rows, checks = choose_variance(
        changes.query("country == 'KEN'"), mcpr, pd.Series(2020, countries), settings
    )
    assert list(rows["method"]) == ["published"] and rows["is_preferred"].all()
    assert list(checks["status"]) == ["missing"]
