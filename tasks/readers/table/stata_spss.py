"""Stata and SPSS files. A row's number is its observation's."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..contract import SourceFile
from .container import DAMAGED, refuse_too_wide
from .options import stated_encoding
from .sheet import Block, Cells, Sheet, cleaned

_HEAD_RECORDS = 5


class LabelledSheet(Sheet):
    first_row = 0

    def __init__(self, file: SourceFile, path: Path, is_stata: bool) -> None:
        self._file = file
        self._path = path
        self._is_stata = is_stata
        self._encoding = stated_encoding(file)
        _, metadata = self._read(metadataonly=True)
        self.names: list[str] = metadata.column_names
        self._row_count: int | None = metadata.number_rows
        refuse_too_wide(file, len(self.names))
        self.variable_labels = {
            n.lower(): label or "" for n, label in metadata.column_names_to_labels.items()
        }
        self.value_labels = {name.lower(): labels for name, labels in metadata.variable_value_labels.items()}

    @cached_property
    def head(self) -> list[list[Any]]:  # pyright: ignore[reportIncompatibleMethodOverride]
        return self._rows(_HEAD_RECORDS)

    def grid(self, file: SourceFile) -> list[list[Any]]:
        return self._rows(None)

    def blocks(self, file: SourceFile, positions: Sequence[int], header_row: int) -> Iterator[Block]:
        frame = self.records(file, [self.names[at] for at in positions])
        columns = {at: Cells.of(self._as_shown(self.names[at], frame[self.names[at]])) for at in positions}
        yield Block(np.arange(1, len(frame) + 1), columns)

    def records(self, file: SourceFile, names: Sequence[str], row_limit: int | None = None) -> pd.DataFrame:
        frame, _ = self._read(usecols=list(names), row_limit=row_limit or 0)
        if self._encoding and "encoding" not in file.options:
            file.note("Its text is not in the encoding that it declares, and was read as Latin-1.")
        if row_limit is None and len(frame) < (self._row_count or 0):
            problem = f"the file is truncated: it has {len(frame):,} of its {self._row_count:,} records"
            raise self._file.refusal(problem, DAMAGED)
        return frame

    def _rows(self, limit: int | None) -> list[list[Any]]:
        columns, _ = self._read(row_limit=limit or 0, output_format="dict")
        shown = [self._as_shown(name, columns[name]) for name in self.names]
        return [list(self.names), *map(list, zip(*shown, strict=True))]

    def _as_shown(self, name: str, values: Any) -> list[Any]:
        labels = self.value_labels.get(name.lower(), {})
        return [
            None if value is None or value != value else cleaned(labels.get(value, value)) for value in values
        ]

    def _read(self, **options: Any) -> tuple[Any, Any]:
        import pyreadstat

        read = pyreadstat.read_dta if self._is_stata else pyreadstat.read_sav
        try:
            # An open file, because the library cannot open every path on Windows.
            with self._path.open("rb") as stream:
                return read(stream, encoding=self._encoding, **options)
        except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError) as error:
            is_encoding = (
                isinstance(error, UnicodeError) or "encoding" in str(error) or "byte seq" in str(error)
            )
            if is_encoding and self._encoding is None:
                self._encoding = "latin1"
                return self._read(**options)
            program = "Stata" if self._is_stata else "SPSS"
            raise self._file.refusal(
                f"the {program} file is truncated or damaged ({error})", DAMAGED
            ) from None
