"""What the tests of a subject share with those of its readers."""

import json
from types import SimpleNamespace

import pandas as pd
import pytest

from healthcov.schemas.tables import TABLES
from healthcov.schemas.tables.core import AREAS, CHECKS
from healthcov.schemas.tables.hmis_inputs import HMIS_POPULATION, HMIS_REPORTING, HMIS_SERIES
from healthcov.tasks.common.wording.sentences import in_words
from healthcov.tasks.hmis.series.task import STEPS
from healthcov.tasks.refresh.step_inputs import step_inputs


@pytest.fixture(scope="session")
def hmis_data(shared):
    return shared / "data" / "hmis"


@pytest.fixture(scope="session")
def write_extract(tmp_path_factory):
    """Saves text as CSV, or anything else as JSON."""

    def save(content, name=None):
        is_text = isinstance(content, str)
        path = tmp_path_factory.mktemp("file") / (name or ("given.csv" if is_text else "given.json"))
        lines = [line.strip() for line in content.strip().splitlines()] if is_text else [json.dumps(content)]
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
        return path

    return save


@pytest.fixture(scope="session")
def series_of():
    """What the series step makes of a project, whose countries share their settings."""

    def compute(project, countries=()):
        with step_inputs(project.folder, STEPS[0].reads, countries) as inputs:
            results = STEPS[0].compute(inputs)
            areas = inputs.frame(AREAS)
            frames = {"areas": areas}
            for table in (HMIS_SERIES, HMIS_REPORTING, HMIS_POPULATION, CHECKS):
                rows = results[table]
                frame = rows if isinstance(rows, pd.DataFrame) else rows.df()
                names = frame["area_id"].map(areas.set_index("area_id")["area"])
                frames[table.name] = frame.assign(area=names)
            frames["checks"]["message"] = frames["checks"]["message"].map(in_words)
            return frames

    return compute


@pytest.fixture(scope="session")
def fp_data(shared):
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
