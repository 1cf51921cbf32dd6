"""Kill `ingest --refresh` at seeded moments, and check each time that nothing is lost and the next run works.

python benchmarks/crashes.py [--points 100] [--seed 1]

Moments are drawn within each stretch between two lines of progress in turn, so that short stretches, such as
the renames that publish, get their share. Every tenth run goes through Prefect.
"""

import argparse
import random
import shutil
import subprocess
import tempfile
import time
from collections import Counter
from itertools import pairwise
from pathlib import Path

from measuring import HEALTHCOV, environment

from healthcov.flows.project import Project
from healthcov.tasks.audit.verify_hashes import altered_files
from healthcov.warehouse.connection import scratch_database
from healthcov.warehouse.diff import compare_releases


def write_programme(path: Path, country: str, births: int) -> Path:
    rows = [
        f"{country},District {area},{year},{vaccine},{births + area},{births - 100}"
        for area in range(30)
        for year in range(2016, 2026)
        for vaccine in ("bcg", "dtp1", "dtp3")
    ]
    path.write_text("\n".join(["country,area,year,vaccine,target,doses", *rows]) + "\n")
    return path


def start(root: Path, files: list[Path], with_prefect: bool) -> "subprocess.Popen[str]":
    command = [*HEALTHCOV, "-p", str(root), "ingest", *map(str, files), "--refresh"]
    return subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, env=environment(with_prefect)
    )


def stretches(root: Path, files: list[Path], with_prefect: bool) -> list[float]:
    """Seconds from each line of an undisturbed run to the next, until the release is announced."""
    times = []
    with start(root, files, with_prefect) as run:
        for line in run.stdout:
            times.append(time.monotonic())
            if line.startswith("Published"):
                break
        run.communicate()
    return [later - earlier for earlier, later in pairwise(times)]


def check(root: Path, files: list[Path], said: list[str], expected: Path) -> None:
    project = Project(root, use_prefect=False)
    releases = {release.name: release for release in project.releases()}
    assert not any(altered_files(project.folder, release) for release in releases.values()), (
        "a release is not whole"
    )
    assert (root / "releases" / "LATEST").read_text().strip() in releases, "LATEST names no release"
    stored = {source.file_name for source in project.sources()}
    assert all(line.split()[1] in stored for line in said if line.startswith("Ingested")), (
        "an accepted file is lost"
    )
    project.ingest([file for file in files if file.name not in stored])
    latest = project.refresh().release
    assert len(project.releases()) == 2 and (root / "releases" / "LATEST").read_text().strip() == latest.name
    with scratch_database() as sql:
        differing = [
            found for found in compare_releases(sql, expected, latest.path) if found.table != "sources"
        ]
    assert not differing, f"the numbers differ: {differing}"


def main(points: int, seed: int, folder: Path) -> None:
    base = Project.create(folder / "base", use_prefect=False)
    base.ingest(write_programme(folder / "first.csv", "KEN", 1000))
    base.refresh()
    files = [
        write_programme(folder / "revised.csv", "KEN", 1200),
        write_programme(folder / "new.csv", "UGA", 900),
    ]
    lengths = {
        way: stretches(shutil.copytree(base.root, folder / f"whole-{way}"), files, way)
        for way in (False, True)
    }
    expected = Project(folder / "whole-False").releases()[-1].path
    chance, killed, finished = random.Random(seed), Counter[str](), 0
    while killed.total() < points:
        with_prefect = killed.total() % 10 == 9
        at = chance.randrange(len(lengths[with_prefect]))
        root = shutil.copytree(base.root, folder / f"run-{killed.total()}-{finished}")
        with start(root, files, with_prefect) as run:
            said = [run.stdout.readline() for _ in range(at + 1)]
            time.sleep(chance.uniform(0, lengths[with_prefect][at]))
            run.kill()
            said += run.stdout.readlines()
        check(root, files, said, expected)
        if run.returncode:
            killed[said[-1].split()[0]] += 1
        else:
            finished += 1
    print(
        f"{points} kills, no loss, and each next run gave the same numbers. Killed after the line: {dict(killed)}"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        main(options.points, options.seed, Path(name))
