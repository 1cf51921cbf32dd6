"""CPU time of the checks, adjustment and coverage of Kenya's Countdown workbook.

python benchmarks/hmis_kenya.py [SHARED_FOLDER] [--runs 5]
"""

import argparse
import statistics
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from healthcov.flows.project import Project
from healthcov.flows.runs import run_refresh
from healthcov.tasks.refresh.request import RefreshRequest

STEPS = ("hmis_series", "hmis_counts", "hmis_denominators", "target_population", "admin_coverage")
TARGET_SECONDS = 3.7


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", nargs="?", type=Path, default=Path("../shared"))
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()
    data = arguments.shared / "data"
    seconds: dict[str, list[float]] = defaultdict(list)

    def timed(name: str, work: Callable[[], Any], after: Sequence[str] = ()) -> Any:
        started = time.process_time()
        result = work()
        seconds[name].append(time.process_time() - started)
        return result

    with tempfile.TemporaryDirectory() as root:
        project = Project.create(root, use_prefect=False)
        timed("reading the workbook", lambda: project.ingest(data / "hmis" / "countdown" / "kenya.xlsx"))
        project.ingest(data / "wpp" / "wpp2022-indicators-relaid.csv")
        for _ in range(arguments.runs):
            run_refresh(project.folder, RefreshRequest(("KEN",), force=True), timed)

    print(f"CPU seconds on all threads, median of {arguments.runs} runs")
    for name in STEPS:
        print(f"  {name:22}{statistics.median(seconds[name]):6.2f}")
    totals = [sum(run) for run in zip(*(seconds[name] for name in STEPS), strict=True)]
    print(
        f"  {'together':22}{statistics.median(totals):6.2f}  (first {totals[0]:.2f}; target {TARGET_SECONDS})"
    )
    print("Not part of it")
    for name in ("reading the workbook", "publish"):
        print(f"  {name:22}{statistics.median(seconds[name]):6.2f}")


if __name__ == "__main__":
    main()
