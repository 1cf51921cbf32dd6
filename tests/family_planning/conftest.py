from types import SimpleNamespace

import pytest

from healthcov.schemas.tables import TABLES
from healthcov.tasks.refresh.step_inputs import step_inputs


@pytest.fixture(scope="session")
def data(shared):
    return shared / "data" / "family-planning"


@pytest.fixture(scope="session")
def project_with(make_project):
    """A project that has ingested each text as a CSV file, in order."""

    def make(*texts, settings="", **options):
        project = make_project(settings)
        files = [project.folder.root / f"file{number}.csv" for number in range(len(texts))]
        for file, text in zip(files, texts, strict=True):
            file.write_text(
                "\n".join(line.strip() for line in text.strip().splitlines()) + "\n", encoding="utf-8"
            )
        if files:
            project.ingest(files, **options)
        return project

    return make


@pytest.fixture(scope="session")
def tables_of():
    """Tables as a step would see them, by name, which is quicker than publishing a release."""

    def read(project, *names, countries=()):
        with step_inputs(project.folder, [TABLES[name] for name in names], countries) as inputs:
            return SimpleNamespace(**{name: inputs.frame(TABLES[name]) for name in names})

    return read


@pytest.fixture(scope="session")
def run_step():
    """What one step writes, findings included, by table name."""
    from healthcov.tasks.refresh.steps import step_named

    def run(project, name, countries=()):
        step = step_named(name)
        with step_inputs(project.folder, step.reads, countries) as inputs:
            return SimpleNamespace(**{table.name: rows for table, rows in step.compute(inputs).items()})

    return run
