"""How often each interval for effective coverage holds the truth, and how long Sauer et al.'s study takes.

python benchmarks/effective_coverage_intervals.py [--replicates 10000] [--seed 1] [--scores]
"""

import argparse
import time

import pandas as pd

from healthcov.tasks.effective_coverage.simulation.clustered import clustered_study, scenarios
from healthcov.tasks.effective_coverage.simulation.grid import grid_study
from healthcov.tasks.effective_coverage.simulation.summary import summarise

MOST_SECONDS = 60
LEAST_COVERAGE = 0.935
MOST_DISTANCE = 0.75  # points from 95%, on average


def show(title: str, summary: pd.DataFrame) -> None:
    print(f"\n{title}\n{summary.round(4).to_string(index=False)}", flush=True)


def verdict(is_met: bool) -> str:
    return "met" if is_met else "MISSED"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--scores", action="store_true", help="also with a score of 8 items as readiness")
    arguments = parser.parse_args()

    started, cpu = time.perf_counter(), time.process_time()
    grid = grid_study()
    seconds, cpu = time.perf_counter() - started, time.process_time() - cpu
    show("Simple random samples: 25 x 25 shares, 11 pairs of sizes", summarise(grid, ["method"]))
    print(f"{seconds:.1f} s, {cpu:.1f} s of CPU. Under {MOST_SECONDS} s: {verdict(seconds < MOST_SECONDS)}")

    for measure in ("binary", "score") if arguments.scores else ("binary",):
        study = clustered_study(scenarios(measure), arguments.replicates, arguments.seed)
        summary = summarise(study, ["weights", "method"])
        show(f"Clustered, {measure} readiness, {arguments.replicates:,} replicates a scenario", summary)
        # The targets are set for the scenarios of binary readiness.
        for row in summary[(summary["method"] == "score") & (measure == "binary")].to_dict("records"):
            print(
                f"score, {row['weights']} weights: always defined and valid: "
                f"{verdict(row['worst_undefined'] == row['worst_invalid'] == 0)}; "
                f"at least {LEAST_COVERAGE:.1%}: {verdict(row['lowest'] >= LEAST_COVERAGE)}; "
                f"within {MOST_DISTANCE} points: {verdict(row['distance_pct'] <= MOST_DISTANCE)}"
            )


if __name__ == "__main__":
    main()
