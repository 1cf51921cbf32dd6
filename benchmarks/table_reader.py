"""How fast, and in how much memory, the table reader parses a large synthetic `hmis` CSV.

    python benchmarks/table_reader.py [MILLIONS_OF_ROWS]

pandas.read_csv, which checks nothing, is timed on the same file for comparison.
"""

import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

INDICATORS = 20
MONTHS = 60


def write_rows(path: Path, count: int) -> None:
    import duckdb

    duckdb.execute(
        f"""
        copy (
            select 'KEN' as country, 'Facility ' || (range // {INDICATORS * MONTHS}) as area,
                strftime(date '2019-01-01' + to_months(range // {INDICATORS} % {MONTHS}), '%Y-%m') as period,
                'indicator_' || (range % {INDICATORS}) as indicator,
                nullif(hash(range) % 900, 7) as value, 1 as expected_reports, 1 as received_reports
            from range({count})
        ) to '{path}'"""
    )


def with_table_reader(path: Path) -> Callable[[], int]:
    from healthcov.tasks.readers.contract import SourceFile
    from healthcov.tasks.readers.hmis.plain import LAYOUT
    from healthcov.tasks.readers.table import read_table

    return lambda: sum(len(rows.frame) for rows in read_table(SourceFile(path, path.name), LAYOUT))


def with_pandas(path: Path) -> Callable[[], int]:
    import pandas as pd

    return lambda: len(pd.read_csv(path))


def measure(prepare: Callable[[Path], Callable[[], int]], path: Path) -> tuple[int, float, float]:
    read = prepare(path)
    started = time.process_time()
    count = read()
    return count, time.process_time() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000


def main() -> None:
    count = int(float(sys.argv[1] if len(sys.argv) > 1 else 12) * 1e6)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "hmis.csv"
        # A process for each, so that each has its own peak of memory.
        with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
            pool.apply(write_rows, (path, count))
            print(f"{count:,} rows, {path.stat().st_size / 1e6:,.0f} MB")
            times = []
            for name, prepare in (("table reader", with_table_reader), ("pandas.read_csv", with_pandas)):
                rows, seconds, megabytes = pool.apply(measure, (prepare, path))
                assert rows == count
                times.append(seconds)
                print(f"{name:16}{seconds:6.1f} s of CPU {megabytes:7,.0f} MB at most")
    print(f"ratio of times: {times[0] / times[1]:.2f}")


if __name__ == "__main__":
    main()
