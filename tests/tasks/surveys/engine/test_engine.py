import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from healthcov.tasks.surveys.engine import (
    Domains,
    Sample,
    bootstrap_se,
    jackknife_se,
    linearise,
    linearise_ratios,
    rao_wu,
    ratios,
    tabulate,
)
from healthcov.tasks.surveys.engine.intervals import share_interval


def draw(seed, records=120, clusters=12, strata=4):
    rng = np.random.default_rng(seed)
    cluster = rng.integers(0, clusters, records)
    return pd.DataFrame(
        {
            "cluster": cluster,
            "stratum": rng.integers(0, strata, clusters)[cluster],
            "weight": rng.uniform(0.2, 3, records),
            "group": rng.integers(0, 3, records),
            "y": rng.integers(0, 2, records),
        }
    )


def totals_of(rows, **design):
    sample = Sample.build(rows["weight"], rows["cluster"], rows["stratum"], **design)
    domains, _ = Domains.margins({"group": rows["group"]})
    return tabulate(sample, np.column_stack([rows["y"], np.ones(len(rows))]), domains)


def textbook(rows, is_in, on_frame=np.inf):
    """The mean and its error, a stratum at a time."""
    weight = rows["weight"] * is_in
    mean = np.average(rows["y"], weights=weight)
    scores = (weight * (rows["y"] - mean) / weight.sum()).groupby([rows["stratum"], rows["cluster"]]).sum()
    variance = 0
    for _, own in scores.groupby("stratum"):
        k = len(own)
        variance += (1 - k / on_frame) * (own.iloc[0] ** 2 if k == 1 else k * own.var())
    return mean, np.sqrt(variance)


@settings(max_examples=15)
@given(st.integers(0, 10_000), st.sampled_from([np.inf, 20]))
def test_domains_agree_with_the_textbook(seed, on_frame):
    rows = draw(seed)
    totals = totals_of(rows, stratum_size=np.full(len(rows), on_frame) if on_frame < np.inf else None)
    reference = [textbook(rows, is_in, on_frame) for is_in in [True, *(rows["group"] == g for g in range(3))]]
    np.testing.assert_allclose(np.hstack(linearise_ratios(totals)), reference, atol=1e-12)
    np.testing.assert_allclose(np.hstack(linearise(totals, ratios)), reference, atol=1e-12)


def test_a_cluster_with_nobody_in_the_domain_still_counts():
    rows = draw(1)
    rows.loc[rows["cluster"] < 5, "group"] = 1
    as_domain = linearise_ratios(totals_of(rows))[1][1]
    as_filter = linearise_ratios(totals_of(rows[rows["group"] == 0]))[1][0]
    assert as_domain == pytest.approx(textbook(rows, rows["group"] == 0)[1])
    assert as_domain != pytest.approx(as_filter, rel=1e-3)


def test_a_lone_cluster_is_centred_or_adds_nothing():
    rows = pd.DataFrame(
        {"cluster": [1, 2, 3], "stratum": [1, 1, 2], "weight": 1.0, "group": 0, "y": [0, 0, 1]}
    )
    assert linearise_ratios(totals_of(rows))[1][0] == pytest.approx(2 / 9)
    assert linearise_ratios(totals_of(rows, lonely="certainty"))[1][0] == pytest.approx(0)


def test_clusters_numbered_within_strata_stay_apart():
    sample = Sample.build(np.ones(4), cluster=[1, 2, 1, 2], stratum=["a", "a", "b", "b"])
    assert sample.design.clusters == 4


def test_jackknife_drops_each_cluster_in_turn():
    rows = draw(2)
    own = rows[rows["group"] == 2]

    def mean(kept):
        return np.average(kept["y"], weights=kept["weight"])

    errors = [mean(own[own["cluster"] != cluster]) - mean(own) for cluster in range(12)]
    assert jackknife_se(totals_of(rows), ratios)[3, 0] == pytest.approx(
        np.sqrt(11 / 12 * np.square(errors).sum())
    )


@pytest.mark.parametrize("on_frame", [None, np.full(3000, 30)])
def test_bootstrap_agrees_with_linearisation(on_frame):
    totals = totals_of(draw(3, records=3000, clusters=80, strata=5), stratum_size=on_frame)
    replicated = bootstrap_se(totals, ratios, 2000, np.random.default_rng(0))
    np.testing.assert_allclose(replicated, linearise_ratios(totals)[1], rtol=0.06)


def test_replicates_keep_each_stratum_s_size():
    design = totals_of(draw(4)).design
    multipliers = rao_wu(design, 50, np.random.default_rng(0))
    sums = pd.DataFrame(multipliers.T).groupby(design.stratum).sum()
    np.testing.assert_allclose(sums, np.repeat(design.stratum_clusters[:, None], 50, axis=1))


@pytest.mark.parametrize(
    ("design", "words"),
    [
        ({"weight": [1, -1]}, "weight of zero or more"),
        ({"weight": [1, 1], "cluster": [1, None]}, "no cluster"),
        ({"weight": [1, 1], "stratum_size": [1, 1]}, "smaller than the number sampled"),
    ],
)
def test_a_broken_design_is_refused(design, words):
    with pytest.raises(ValueError, match=words):
        Sample.build(**design)


def test_a_share_of_zero_has_wilson_s_interval():
    low, high = share_interval(np.zeros(1), np.zeros(1), np.array([40.0]), 1.96)
    assert (low[0], high[0]) == pytest.approx((0, 1.96**2 / (40 + 1.96**2)))


def test_totals_taken_in_blocks_of_columns_are_the_same(monkeypatch):
    whole = totals_of(draw(5)).values
    monkeypatch.setattr("healthcov.tasks.surveys.engine.design.MOST_CELLS", 50)
    np.testing.assert_array_equal(totals_of(draw(5)).values, whole)
