"""How the demo's files are written, so that the same seed gives the same bytes."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd
import pyreadstat

from ...warehouse.sources import Reading

SPSS_TIME_STAMP_AT = 92
Labels = dict[str, dict[Any, str]]


@dataclass(frozen=True)
class DemoFile:
    """An input file, with the arguments of `healthcov ingest` that it needs."""

    path: Path
    kind: str
    country: str | None = None
    year: int | None = None

    @property
    def reading(self) -> Reading:
        return Reading(self.kind, self.country, self.year)


def write_csv(frame: pd.DataFrame, path: Path) -> Path:
    frame.to_csv(path, index=False, lineterminator="\n")
    return path


def write_stata(frame: pd.DataFrame, path: Path, codes: Labels, titles: dict[str, str] | None = None) -> Path:
    """Write records with the labels of those codes and variables that they have."""
    frame.to_stata(
        path,
        write_index=False,
        time_stamp=datetime(2026, 1, 1),
        data_label="Synthetic data",
        value_labels={name: labels for name, labels in codes.items() if name in frame},
        variable_labels={name: title for name, title in (titles or {}).items() if name in frame},
    )
    return path


def write_spss(frame: pd.DataFrame, path: Path, codes: Labels) -> Path:
    records: Any = frame.astype(float)  # pyreadstat's own type for a frame does not match pandas's.
    pyreadstat.write_sav(records, str(path), file_label="Synthetic data", variable_value_labels=codes)
    with path.open("r+b") as file:
        file.seek(SPSS_TIME_STAMP_AT)
        file.write(b"01 Jan 2600:00:00")
    return path
