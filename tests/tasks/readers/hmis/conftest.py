from collections import defaultdict

import pandas as pd
import pytest

from healthcov.schemas.errors import InputError
from healthcov.schemas.settings.loading import parse_settings
from healthcov.tasks.readers.contract import SourceFile
from healthcov.tasks.readers.hmis import READERS


@pytest.fixture(scope="session")
def read(write_extract):
    """The frames that the one reader which claims a file gives, by table, and its `notes`."""

    def read_file(given, country="SLE", settings="", **options):
        path = given if hasattr(given, "suffix") else write_extract(given)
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
