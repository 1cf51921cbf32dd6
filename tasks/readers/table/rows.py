"""What reading a table gives."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ....schemas.declaration import Table
from ....schemas.errors import Fault
from ..contract import Batch, SourceFile
from .cells import MOST_FAULTS, add_fault

_ORIGIN = ("source_sheet", "source_row", "source_column")


@dataclass(frozen=True)
class Rows:
    """Parsed rows: a column for each field that was found, and `source_row`. `headers` are the user's."""

    frame: pd.DataFrame
    sheet: str | None
    headers: Mapping[str, str]

    def batch(self, table: Table, frame: pd.DataFrame | None = None) -> Batch:
        """These rows, or a frame made from them, as rows of an input table."""
        frame = self.frame if frame is None else frame
        kept = [name for name in (*table.names, *_ORIGIN) if name in frame]
        headers = {f"{name}_pct": header for name, header in self.headers.items()} | dict(self.headers)
        return Batch(table, frame[kept], self.sheet, headers)

    def renamed(self, names: Mapping[str, str]) -> "Rows":
        headers = {names.get(name, name): header for name, header in self.headers.items()}
        return Rows(self.frame.rename(columns=names), self.sheet, headers)

    def fault(self, file: SourceFile, mask: Any, field: str, problem: str, remedy: str = "") -> None:
        """Record a fault in this field on each row of the mask."""
        is_bad = pd.Series(mask).fillna(False).to_numpy(bool)
        for row in self.frame.iloc[np.flatnonzero(is_bad)[:MOST_FAULTS]].to_dict("records"):
            sheet = row.get("source_sheet", self.sheet)
            column = self.headers.get(field) or row.get("source_column") or field
            add_fault(
                file,
                Fault(problem, remedy, sheet if isinstance(sheet, str) else None, row["source_row"], column),
            )
