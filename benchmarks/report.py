"""CPU time and size of the report and the workbook, for all countries and for many facilities.

python benchmarks/report.py [--shared ../shared] [--facilities 10000]
"""

import argparse
import math
import os
import shutil
import tempfile
from pathlib import Path

import duckdb

from healthcov.flows.project import Project
from healthcov.schemas.settings import Settings
from healthcov.tasks.demo import write_demo
from healthcov.tasks.report.writing import REPORT_NAME, WORKBOOK_NAME, write_report
from healthcov.warehouse.releases import DATABASE_NAME

ROWS_OF_A_FACILITY = {
    "areas": "true",
    "service_counts": "true",
    "checks": "check_name = 'hmis_score'",
    "target_population": "is_preferred and year >= 2020",
    "admin_coverage": "is_preferred and year >= 2020",
}


def all_countries(root: Path, data: Path) -> Project:
    project = Project.create(root, use_prefect=False)
    project.ingest([data / "wpp/wpp2022-indicators-relaid.csv", data / "epi/jrf-national-relaid.csv"])
    project.refresh()
    return project


def demo(root: Path) -> Project:
    files = [(f.path, f.reading) for f in write_demo(root)]
    project = Project(root, use_prefect=False)
    project.take_in(files, refresh=True)
    return project


def add_facilities(database: Path, count: int) -> None:
    """Synthetic: each has a copy of its district's results."""
    with duckdb.connect(database) as release:
        (districts,) = release.execute("select count(*) from areas where area_level = 2").fetchall()[0]
        for table, rows in ROWS_OF_A_FACILITY.items():
            release.execute(
                f"""
                insert into {table}
                select {table}.* replace (area_id || n as area_id, area || ' ' || n as area, 3 as area_level)
                from {table}, range({math.ceil(count / districts)}) as copies (n)
                where area_level = 2 and {rows}"""
            )


def cpu_seconds() -> float:
    """With that of child processes, since one writes the workbook of many countries. Windows leaves them out."""
    return sum(os.times()[:4])


def measure(title: str, project: Project, facilities: int = 0) -> None:
    release = project.releases()[-1]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        shutil.copyfile(release.database, folder / DATABASE_NAME)
        if facilities:
            add_facilities(folder / DATABASE_NAME, facilities)
        start = cpu_seconds()
        write_report(folder, release.name, Settings())
        seconds = cpu_seconds() - start
        pages = [folder / REPORT_NAME, *folder.glob("report/*.html")]
        print(
            f"{title}: {seconds:.1f} s of CPU; pages: {len(pages)}, the largest "
            f"{max(page.stat().st_size for page in pages) / 1e6:.2f} MB; "
            f"workbook {(folder / WORKBOOK_NAME).stat().st_size / 1e6:.2f} MB",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=Path("../shared"))
    parser.add_argument("--facilities", type=int, default=10_000)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        examplia = demo(Path(scratch) / "demo")
        measure("The demo", examplia)
        measure(f"The demo with {arguments.facilities:,} facilities", examplia, arguments.facilities)
        measure("WPP and JRF", all_countries(Path(scratch) / "world", arguments.shared / "data"))


if __name__ == "__main__":
    main()
