import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binom

from healthcov.tasks.effective_coverage.methods import analytic, bootstrap
from healthcov.tasks.effective_coverage.methods.equity import gap
from healthcov.tasks.effective_coverage.methods.intervals import percentile_interval
from healthcov.tasks.effective_coverage.methods.readiness import LinkedReadiness, Readiness
from healthcov.tasks.effective_coverage.methods.score import score
from healthcov.tasks.effective_coverage.methods.service_use import SurveyUse
from healthcov.tasks.effective_coverage.simulation.clustered import Scenario, simulate_surveys
from healthcov.tasks.surveys.engine import Sample

Z = 1.96
weights = st.floats(0.01, 100)
respondents = st.lists(st.tuples(weights, st.integers(0, 3), st.integers(-1, 1)), min_size=1, max_size=12)
facilities = st.lists(st.tuples(weights, st.sampled_from([0, 0.5, 1])), min_size=2, max_size=8)


@given(respondents, facilities, st.sampled_from([0.25, 0.125]))
@settings(max_examples=80)
def test_score_is_defined_and_valid_however_poor_the_samples(people, places, neutral_spread):
    weight, cluster, source = map(np.array, zip(*people, strict=True))
    use = SurveyUse.tabulate(Sample.build(weight, cluster), cluster % 2, source, (2, 2))
    weight, value = map(np.array, zip(*places, strict=True))
    kind = np.arange(len(value)) % 2
    sampled = Readiness.estimate(Sample.build(weight), value, 0 * kind, kind, (1, 2), neutral_spread)
    readiness = LinkedReadiness.link(sampled, np.array([0, -1]))

    interval, asked = score(use, readiness, Z), use.n > 0
    low, estimate, high = (
        interval.low[asked],
        analytic.effective_coverage(use, readiness)[asked],
        interval.high[asked],
    )
    assert np.all((low >= 0) & (low <= estimate) & (estimate <= high) & (high <= 1) & (high - low > 0.01))


def test_binomial_draws_have_the_binomials_percentiles():
    order = bootstrap.shuffles((), 10_000, np.random.default_rng(1))
    interval = percentile_interval(bootstrap.draw_share(0.1, 0.1 * 0.9 / 80, order), Z)
    assert [interval.low, interval.high] == pytest.approx(binom.ppf([0.025, 0.975], 80, 0.1) / 80)
    assert interval.se == pytest.approx(np.sqrt(0.09 / 80), rel=1e-3)


def test_percentiles_leave_out_replicates_without_a_value():
    interval = percentile_interval(np.array([[*range(1, 41), np.nan], [0.5] * 41]), Z)
    np.testing.assert_equal([interval.low, interval.high], [[1, np.nan], [39, np.nan]])


def test_facilities_sampled_in_clusters_widen_the_score():
    use = SurveyUse.tabulate(Sample.build(np.ones(400)), np.zeros(400, int), np.arange(400) % 2 - 1, (1, 1))
    district, zeros = np.arange(60) // 10, np.zeros(60, int)

    def width(cluster):
        sampled = Readiness.estimate(Sample.build(np.ones(60), cluster), district % 2.0, zeros, zeros, (1, 1))
        interval = score(use, LinkedReadiness.link(sampled, np.array([0])), Z)
        return (interval.high - interval.low)[0, 0]

    assert width(district) > 2 * width(None)


@pytest.mark.parametrize("scenario", [Scenario(0.8, "mid", "few", "unequal"), Scenario(0.5, "high", "many")])
def test_a_gaps_interval_holds_the_truth(scenario):
    """Two subgroups that share clusters and facilities, of which the second is served half as often."""
    replicates, rng = 1500, np.random.default_rng(4)
    _, readiness = simulate_surveys(scenario, replicates, rng)
    cluster = np.repeat(np.arange(30 * replicates), 10)
    is_first = rng.random(len(cluster)) < 0.5
    use = rng.beta(9 * scenario.use, 9 * (1 - scenario.use), 30 * replicates)[cluster]
    is_served = rng.random(len(cluster)) < use * np.where(is_first, 1, 0.5)
    source = np.where(is_served, rng.choice(4, len(cluster), p=[0.1, 0.3, 0.5, 0.1]), -1)
    sample = Sample.build(np.ones(len(cluster)), cluster, cluster // 30)
    uses = [
        SurveyUse.tabulate(sample, cluster // 30, source, (replicates, 4), who)
        for who in (is_first, ~is_first)
    ]
    _, interval = gap(*uses, readiness, Z)
    holds = (interval.low[1:, 0] <= scenario.truth / 2) & (scenario.truth / 2 <= interval.high[1:, 0])
    assert 0.93 <= holds.mean() <= 0.98
