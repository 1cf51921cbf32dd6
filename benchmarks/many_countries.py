"""Scale, on copies of the synthetic demo country, each with its own seed.

python benchmarks/many_countries.py [--countries 20]

It compares a project with a tenth of it, a new survey round with a full refresh, and two Dask workers with
one, and finds the share of a refresh that is spent outside the methods.
"""

import argparse
import re
import string
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import psutil
from measuring import Measure, environment, healthcov, measure

from healthcov.flows.project import Project
from healthcov.tasks.demo import write_demo
from healthcov.warehouse.sources import Reading

FITTED_COUNTRIES = 8

Files = list[tuple[Path, Reading]]


def write_country(folder: Path, number: int) -> tuple[str, Files]:
    """Returns its settings and its files."""
    code = f"XA{string.ascii_uppercase[number]}"

    def renamed(text: str) -> str:
        return text.replace("XEX", code).replace("Examplia", f"Examplia {code}")

    files = []
    for file in write_demo(folder / code, seed=number):
        if file.path.suffix == ".csv":
            file.path.write_text(renamed(file.path.read_text(encoding="utf-8")), encoding="utf-8")
        if file.path.suffix != ".geojson":
            files.append((file.path, Reading(file.kind, code, file.year)))
    return renamed((folder / code / "healthcov.toml").read_text(encoding="utf-8")), files


def joined(settings: Sequence[str]) -> str:
    """Sections that name no country are the same in every copy, and TOML takes each only once."""
    sections = [section for text in settings for section in re.split(r"(?m)^(?=\[)", text)]
    return "".join({section.partition("\n")[0]: section for section in sections}.values())


def make_project(root: Path, countries: Sequence[tuple[str, Files]], withheld: Sequence[Path] = ()) -> Path:
    project = Project.create(root, use_prefect=False)
    project.folder.settings_file.write_text(joined([text for text, _ in countries]), encoding="utf-8")
    ingested, _ = project.take_in(
        [file for _, files in countries for file in files if file[0] not in withheld]
    )
    if ingested.refused:
        raise SystemExit(str(ingested.refused[0].error))
    return root


def timed_refresh(root: Path, *flags: str) -> tuple[Measure, float, float]:
    """With the seconds in the methods that ran in this process, and those spent waiting for fits."""
    script = Path(__file__).with_name("timed_command.py")
    whole = measure([sys.executable, str(script), "-p", str(root), "refresh", *flags], environment())
    ((methods, fits),) = re.findall(r"(?m)^methods (\S+) fits (\S+)$", whole.output)
    return whole, float(methods), float(fits)


def seconds_of_fits(root: Path, workers: int, cores: int) -> float:
    """One worker would spread a fit's chains over every core, so the cores are limited too."""
    own = psutil.Process()
    allowed = own.cpu_affinity()
    own.cpu_affinity(allowed[:cores])
    *_, fits = timed_refresh(root, "--force", "--dask", str(workers))
    own.cpu_affinity(allowed)
    return fits


def main(count: int, folder: Path) -> None:
    countries = [write_country(folder, number) for number in range(count)]
    surveys = [path for path, reading in countries[0][1] if reading.kind == "dhs"]
    new_round = surveys[len(surveys) // 2 :]
    fewer = max(count // 10, 1)
    part = make_project(folder / "part", countries[:fewer])
    whole = make_project(folder / "whole", countries, new_round)

    (small, small_methods, _), (large, large_methods, _) = timed_refresh(part), timed_refresh(whole)
    for size, run, methods in ((fewer, small, small_methods), (count, large, large_methods)):
        print(f"{size} countries: {run}; {1 - methods / run.seconds:.0%} of the time outside the methods")
    print(
        f"{count / fewer:.0f} times the input: {large.seconds / small.seconds:.1f} times the time, "
        f"{large.megabytes / small.megabytes:.1f} times the memory"
    )
    update = healthcov(whole, "ingest", *new_round, "--country", "XAA", "--refresh")
    print(f"a new survey round: {update}, {update.seconds / large.seconds:.2f} of the full refresh")
    print(f"nothing new: {healthcov(whole, 'refresh').seconds:.2f} s", flush=True)

    fitted = make_project(folder / "fitted", countries[:FITTED_COUNTRIES])
    alone, spread, two = (seconds_of_fits(fitted, *layout) for layout in ((1, 1), (1, 2), (2, 2)))
    print(f"fits of {FITTED_COUNTRIES} countries, one worker on one core: {alone:.1f} s")
    print(f"one worker on two cores: {spread:.1f} s, {alone / spread:.2f} times as fast")
    print(f"two workers on two cores: {two:.1f} s, {alone / two:.2f} times as fast")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--countries", type=int, default=20, choices=range(8, 27), metavar="8..26")
    with tempfile.TemporaryDirectory() as name:
        main(parser.parse_args().countries, Path(name))
