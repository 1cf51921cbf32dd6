import shutil

import pytest

from healthcov.flows.project import Project
from healthcov.warehouse.files import sha256_of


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
