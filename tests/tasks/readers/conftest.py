import itertools
from dataclasses import dataclass

import pandas as pd
import pytest
import xlsxwriter

from healthcov.schemas.errors import InputError
from healthcov.schemas.settings import Settings
from healthcov.tasks.readers.contract import SourceFile
from healthcov.tasks.readers.registry import all_readers


@dataclass
class Loaded:
    kind: str
    tables: dict
    notes: str

    def rows(self, *columns, table=None):
        frame = self.tables[table or next(iter(self.tables))].reindex(columns=columns).astype(object)
        return [tuple(None if pd.isna(cell) else cell for cell in row) for row in frame.to_numpy()]


@pytest.fixture(scope="session")
def saved(tmp_path_factory):
    """Saves text, bytes or {sheet: rows} as a file, and gives it as a reader gets it."""
    folder, numbers = tmp_path_factory.mktemp("files"), itertools.count()

    def save(content, name="given.csv", settings=None, kind=None, country=None, year=None, options=None):
        path = folder / str(next(numbers))
        if isinstance(content, dict):
            with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd", "in_memory": True}) as book:
                for title, rows in content.items():
                    sheet = book.add_worksheet(title)
                    if callable(rows):
                        rows(book, sheet)
                    else:
                        for number, row in enumerate(rows):
                            sheet.write_row(number, 0, row)
        elif isinstance(content, str | bytes):
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        else:
            path, name = content, content.name
        return SourceFile(path, name, settings or Settings(), kind, country, year, options or {})

    return save


@pytest.fixture(scope="session")
def load(saved):
    """Reads a file by the one kind that recognises it. Raises InputError with all that parsing finds."""

    def read(content, **given):
        file = saved(content, **given)
        readers = [reader for reader in all_readers() if file.kind in (None, reader.kind)]
        claiming = [reader for reader in readers if reader.recognises(file)] or (readers if file.kind else [])
        assert len({reader.kind for reader in claiming}) == 1, [reader.kind for reader in claiming]
        frames = {}
        for batch in claiming[0].read(file):
            frames.setdefault(batch.table.name, []).append(batch.frame)
        if file.faults:
            raise InputError(file.name, file.faults)
        tables = {name: pd.concat(pieces, ignore_index=True) for name, pieces in frames.items()}
        return Loaded(claiming[0].kind, tables, "\n".join(file.notes))

    return read


@pytest.fixture(scope="session")
def refusal(load):
    def message(content, **given):
        with pytest.raises(InputError) as refused:
            load(content, **given)
        return str(refused.value)

    return message
