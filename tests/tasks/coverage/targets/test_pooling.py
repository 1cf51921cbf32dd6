import numpy as np
import pytest

from healthcov.tasks.coverage.targets.pooling import pool


def pooled(logs, sds, groups, correlation=0.5):
    found = pool(np.array([logs], float), np.array([sds], float), groups, correlation, 1.345)
    return found.mean[0], found.sd[0], found.weights[0]


def test_independent_figures_get_inverse_variance_weights():
    mean, sd, weights = pooled([0, 0.1], [0.1, 0.2], ["a", "b"])
    assert (mean, sd) == pytest.approx((0.02, 125**-0.5))
    assert weights == pytest.approx([0.8, 0.2])


def test_correlated_figures_count_for_less():
    _, sd, weights = pooled([0, 0, 0, 0], [0.1] * 4, ["a", "a", "a", "b"])
    assert weights == pytest.approx([0.2, 0.2, 0.2, 0.4])
    assert sd == pytest.approx(250**-0.5)


def test_a_wild_figure_has_bounded_pull_and_widens_the_interval():
    groups, sds = ["a", "a", "a", "b"], [0.1, 0.1, 0.1, 0.2]
    mean, sd, _ = pooled([0, 0, np.log(10), 0], sds, groups)
    assert 0 < mean < 0.1
    assert sd > 2 * pooled([0, 0, 0, 0], sds, groups)[1]


def test_missing_figures_are_skipped():
    assert pooled([np.nan, 3], [np.nan, 0.2], ["a", "b"])[:2] == pytest.approx((3, 0.2))
    assert np.isnan(pooled([np.nan, np.nan], [0.1, 0.1], ["a", "b"])[0])


def test_intervals_hold_the_truth_when_errors_are_as_assumed():
    rng, sds = np.random.default_rng(1), np.array([0.1, 0.1, 0.1, 0.2, 0.2])
    shared = rng.normal(size=(4000, 2))[:, [0, 0, 0, 1, 1]]
    logs = sds * (shared + rng.normal(size=(4000, 5))) / np.sqrt(2)
    found = pool(logs, np.tile(sds, (4000, 1)), list("aaabb"), 0.5, 1.345)
    assert 0.94 < np.mean(np.abs(found.mean) < 1.96 * found.sd) < 0.975
