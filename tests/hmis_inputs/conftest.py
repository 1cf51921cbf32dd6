import json
from collections import defaultdict

import pandas as pd
import pytest

from healthcov.schemas.errors import InputError
from healthcov.schemas.settings.loading import parse_settings
from healthcov.schemas.tables.core import AREAS, CHECKS
from healthcov.schemas.tables.hmis_inputs import HMIS_POPULATION, HMIS_REPORTING, HMIS_SERIES
from healthcov.tasks.hmis.series.task import STEPS
from healthcov.tasks.readers.contract import SourceFile
from healthcov.tasks.readers.hmis import READERS
from healthcov.tasks.refresh.step_inputs import step_inputs


@pytest.fixture(scope="session")
def data(shared):
    return shared / "data" / "hmis"


@pytest.fixture(scope="session")
def write(tmp_path_factory):
    """Saves text as CSV, or anything else as JSON."""

    def save(content, name=None):
        is_text = isinstance(content, str)
        path = tmp_path_factory.mktemp("file") / (name or ("given.csv" if is_text else "given.json"))
        lines = [line.strip() for line in content.strip().splitlines()] if is_text else [json.dumps(content)]
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
        return path

    return save


@pytest.fixture(scope="session")
def read(write):
    """The frames that the one reader which claims a file gives, by table, and its `notes`."""

    def read_file(given, country="SLE", settings="", **options):
        path = given if hasattr(given, "suffix") else write(given)
        file = SourceFile(
            path, path.name, parse_settings(settings.encode()), country=country, options=options
        )
        (reader,) = [reader for reader in READERS if reader.recognises(file)]
        frames = defaultdict(list)
        for batch in reader.read(file):
            texts = {name: "str" for name, kind in batch.frame.dtypes.items() if kind == "category"}
            frames[batch.table.name].append(batch.frame.astype(texts))
        if file.faults:
            raise InputError(file.name, file.faults)
        tables = {name: pd.concat(parts, ignore_index=True) for name, parts in frames.items()}
        return tables | {"notes": " ".join(file.notes), "kind": reader.kind}

    return read_file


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
            return frames

    return compute
