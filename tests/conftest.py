import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from healthcov.flows.project import Project
from healthcov.tasks.refresh import steps
from healthcov.warehouse.files import sha256_of

SHARED = Path(__file__).resolve().parents[2] / "shared"

# Prefect takes seconds to start, so only the tests of the flows use it.
os.environ["HEALTHCOV_NO_PREFECT"] = "1"
os.environ["HEALTHCOV_DEBUG"] = "1"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "data").is_dir():
        pytest.skip("the reference data in ../shared are absent")
    return SHARED


@pytest.fixture(scope="session")
def make_project(tmp_path_factory):
    def make(settings_text=""):
        root = tmp_path_factory.mktemp("project")
        (root / "healthcov.toml").write_text(settings_text, encoding="utf-8")
        return Project(root)

    return make


@pytest.fixture(scope="session")
def refresh_only():
    """A refresh with the steps of some subjects alone, which is quicker."""

    def run(project, subjects, countries=()):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(steps, "STEP_SUBJECTS", subjects)
            steps.all_steps.cache_clear()
            try:
                project.refresh(countries)
            finally:
                steps.all_steps.cache_clear()

    return run


@pytest.fixture(scope="session")
def demo_release(tmp_path_factory):
    """The refreshed demo, made once for all workers. Tests must not change it."""
    from healthcov.tasks.demo import write_demo

    base = tmp_path_factory.getbasetemp()
    root = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "demo"
    project = Project.create(root)
    with project.folder.writing():
        if not project.releases():
            files = [(f.path, f.reading) for f in write_demo(root)]
            ingested, _ = project.take_in(files, refresh=True)
            assert not ingested.refused, "\n".join(str(refused.error) for refused in ingested.refused)
    return project


@pytest.fixture(scope="session")
def healthcov():
    """Runs the command line in a process of its own, as a user would."""

    def run(*arguments, env=None, **options):
        environment = os.environ | {"HEALTHCOV_DEBUG": ""} | (env or {})
        command = [sys.executable, "-m", "healthcov.flows.cli", *map(str, arguments)]
        return subprocess.run(command, capture_output=True, encoding="utf-8", env=environment, **options)

    return run


def programme_text(country="KEN", births=1000, years=(2023, 2024)):
    rows = [
        f"{country},{year},{vaccine},{target},{doses}"
        for year in years
        for vaccine, target, doses in (("bcg", births, 900), ("dtp3", round(0.96 * births), 800))
    ]
    return "\n".join(["country,year,vaccine,target,doses", *rows]) + "\n"


@pytest.fixture
def write(tmp_path):
    def write_file(name, text):
        path = tmp_path / "given" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    return write_file


@pytest.fixture
def programme(write):
    """Writes a synthetic `programme` file."""
    return lambda name="programme.csv", **figures: write(name, programme_text(**figures))


@pytest.fixture(scope="session")
def first_release(make_project, tmp_path_factory):
    """Kenya and Uganda, each from a file of its own. Tests must not change it."""
    project, folder = make_project(), tmp_path_factory.mktemp("given")
    for country in ("KEN", "UGA"):
        (folder / f"{country}.csv").write_text(programme_text(country))
    project.ingest(folder)
    project.refresh()
    return project


@pytest.fixture
def project(first_release, tmp_path):
    """A copy of `first_release` in another folder, so every test of it also shows that a project can be moved."""
    return Project(shutil.copytree(first_release.root, tmp_path / "a projét's [folder]"))


@pytest.fixture(scope="session")
def hashes():
    def of_files(folder):
        files = [path for path in folder.rglob("*") if path.is_file() and ".healthcov" not in path.parts]
        return {path.relative_to(folder).as_posix(): sha256_of(path) for path in files}

    return of_files


@pytest.fixture(scope="session")
def reported_births():
    def in_2024(project, country="KEN", release=None):
        query = """
            select value from target_population
            where area_id = ? and year = 2024 and target = 'births' and method = 'reported'"""
        return project.query(query, [country], release)["value"].tolist()

    return in_2024
