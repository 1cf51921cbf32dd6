"""What the Python tools of survey_engine.py share. It needs nothing but the standard library."""

import csv
import json
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path

FOLDER, REPLICATES = Path(sys.argv[1]), int(sys.argv[2])
GROUPS: dict[str, list[str]] = json.loads((FOLDER / "groups.json").read_text())
BY = ("region", "quintile", "residence")

Row = tuple[str, str, int, float, float]  # indicator, by, level, estimate, se


def measure(estimate: Callable[[], Iterable[Row]]) -> None:
    (FOLDER / "started").touch()
    times, rows = [], []
    while len(times) < 5 and sum(cpu for _, cpu in times) < 10:
        wall, cpu = time.perf_counter(), time.process_time()
        rows = list(estimate())
        times.append((time.perf_counter() - wall, time.process_time() - cpu))
    best = tuple(map(min, zip(*times, strict=True)))
    with (FOLDER / "results.csv").open("w", newline="") as file:
        header = ("indicator", "by", "level", "estimate", "se", "seconds", "cpu_seconds")
        csv.writer(file).writerows([header, *(row + best for row in rows)])
