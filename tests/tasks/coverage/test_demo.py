"""Routine data of the synthetic country against its known truth."""

import pytest

from healthcov.tasks.demo.truth import make_truth


@pytest.fixture(scope="module")
def truth():
    return make_truth().table()


def test_combined_is_near_the_truth_and_holds_it(demo_release, truth):
    rows = demo_release.query("from best_targets where target = 'births' and method = 'combined'").merge(
        truth
    )
    assert set(rows["year"]) >= set(range(2021, 2027))
    assert (rows["value"] / rows["births"] - 1).abs().median() < 0.05
    assert rows["births"].between(rows["ci_low"], rows["ci_high"]).mean() > 0.95


def test_preferred_coverage_is_near_the_truth(demo_release, truth):
    rows = demo_release.query("from best_coverage where numerator_source = 'hmis'")
    rows = rows.merge(truth.melt(["area", "year"], var_name="indicator", value_name="truth"))
    assert not rows["is_circular"].any()
    assert (rows["estimate"] - rows["truth"]).abs().groupby(rows["indicator"]).median().max() < 0.05


def test_preferred_areas_have_intervals_and_add_up(demo_release):
    rows = demo_release.query(
        """select parent.*, total
        from (select parent_area_id as area_id, year, target, sum(value) as total
            from best_targets join areas using (area_id) group by all)
        join best_targets as parent using (area_id, year, target)"""
    )
    assert rows["total"].to_numpy() == pytest.approx(rows["value"].to_numpy())
    assert demo_release.query("from best_targets where (value between ci_low and ci_high) is not true").empty
