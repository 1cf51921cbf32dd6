import json

import numpy as np
import pandas as pd
import pytest

from healthcov.tasks.effective_coverage.simulation.clustered import Scenario, clustered_study, scenarios
from healthcov.tasks.effective_coverage.simulation.grid import SHARES, SIZES, grid_study


def test_the_grid_is_the_papers():
    assert (len(SHARES), len(SIZES), len(scenarios())) == (25, 11, 48)


def test_true_coverage_of_every_reference_setting(shared):
    expected = pd.read_csv(shared / "expected/intervals/true-coverage.csv")
    ours = grid_study(expected[["nx", "ny"]].drop_duplicates().to_numpy().tolist())
    both = expected.merge(ours, on=["method", "nx", "ny", "px", "py"], suffixes=("", "_ours"))
    assert len(both) == len(expected)
    for column in ("coverage", "undefined", "invalid"):
        np.testing.assert_allclose(both[f"{column}_ours"], both[column], atol=2e-5)


def test_exact_interval_always_covers_and_is_always_invalid_for_rare_events():
    """As Sauer et al. report for px = py = 0.02 and samples of 50."""
    study = grid_study([(50, 50)], [0.02]).set_index("method")
    assert study.loc["exact", ["coverage", "invalid"]].tolist() == pytest.approx([1, 1], abs=1e-4)
    assert study.loc["delta", "undefined"] == pytest.approx(1 - (1 - 0.98**50) ** 2)
    assert study.loc["score", ["undefined", "invalid"]].tolist() == [0, 0]


def test_clustered_scenarios_agree_with_the_reference(shared):
    replicates = 1000
    expected = pd.read_csv(shared / "expected/intervals/clustered-coverage.csv")
    ours = clustered_study([s for s in scenarios() if s.weights == "equal"], replicates)
    # The reference's score has a normal quantile.
    ours = ours.query("method != 'score'").replace({"method": {"score_z": "score"}})
    both = expected.merge(ours, on=["use", "readiness", "facilities", "method"], suffixes=("", "_ours"))
    assert len(both) == len(expected)
    for column in ("coverage", "undefined"):
        error = np.sqrt((both[column] * (1 - both[column]) + 1e-3) * (1 / replicates + 1 / 10_000))
        assert (abs(both[f"{column}_ours"] - both[column]) < 4 * error).all()
    np.testing.assert_allclose(both["width_ours"], both["width"], rtol=0.08)


@pytest.mark.parametrize(
    "scenario", [Scenario(0.1, "high", "many", "unequal"), Scenario(0.97, "high", "few")]
)
def test_score_holds_where_its_rivals_fail(scenario):
    study = clustered_study([scenario], 3000).set_index("method")
    assert study.loc["score", "coverage"] >= 0.935 > study.loc["delta_joint", "coverage"]
    assert study.loc["score", ["undefined", "invalid"]].tolist() == [0, 0]


def test_command_gives_a_table_and_heat_maps(healthcov, tmp_path):
    done = healthcov("simulate", "--sizes", "30x20", "--format", "json", cwd=tmp_path)
    assert [row["method"] for row in json.loads(done.stdout)] == ["bootstrap", "delta", "exact", "score"]
    assert len(pd.read_csv(tmp_path / "simulation/true-coverage.csv")) == 4 * 625
    assert (tmp_path / "simulation/true-coverage.html").read_text(encoding="utf-8").count("<figure>") == 12


def test_command_refuses_a_wrong_size(healthcov, tmp_path):
    done = healthcov("simulate", "--sizes", "30", cwd=tmp_path)
    assert done.returncode == 2
    assert "300x40" in done.stderr
