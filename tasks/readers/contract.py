"""What a reader is given, and what it gives back."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from ...schemas.declaration import Table
from ...schemas.errors import Fault, InputError
from ...schemas.settings import Settings


@dataclass
class SourceFile:
    """A file to read, with all that the user said about it.

    `path` may be a stored copy under another name; `name` is the one that the user knows.
    `options` are the `--set KEY=VALUE` pairs. `faults` gathers what parsing finds, to be reported
    together with what validation finds. `cache` lets readers share one look at the file.
    """

    path: Path
    name: str
    settings: Settings = field(default_factory=Settings)
    kind: str | None = None
    country: str | None = None
    year: int | None = None
    options: Mapping[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    cache: dict[Any, Any] = field(default_factory=dict)

    def note(self, text: str) -> None:
        """Tell the user how the file was read, or what was dropped or assumed. Notes are published."""
        if text not in self.notes:
            self.notes.append(text)

    def refusal(
        self,
        problem: str,
        remedy: str = "",
        sheet: str | None = None,
        row: int | None = None,
        column: str | None = None,
    ) -> InputError:
        return InputError(self.name, [Fault(problem, remedy, sheet, row, column)])


@dataclass(frozen=True)
class Batch:
    """Parsed rows of one input table.

    `frame` has the table's columns (an optional one may be left out; text may be categorical) and
    `source_row`. It may carry `source_sheet` in place of `sheet`, and `source_column`, the user's header for
    the row's value, where one row of the file gave several. `headers` maps the table's columns to the
    user's headers.
    """

    table: Table
    frame: pd.DataFrame
    sheet: str | None = None
    headers: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Records:
    """A survey's records, with whichever columns are needed, and `source_row`. They are never published.

    A step finds them through a row of an input table that the reader yields too: its `source_id`, and `part`.
    """

    part: str
    country: str
    frame: pd.DataFrame


def _uses_no_settings(settings: Settings) -> object:
    return None


@dataclass(frozen=True)
class Reader:
    """One layout of one kind of input. Several readers may share a kind.

    `recognises` looks at content, cheaply. `read` raises InputError where it cannot go on.
    `settings_used` returns, as plain data, the settings that reading depends on; when they change, the
    source is read again at the next refresh. `options` are the `--set` keys that only this reader takes.
    """

    kind: str
    description: str
    recognises: Callable[[SourceFile], bool]
    read: Callable[[SourceFile], Iterable[Batch | Records]]
    settings_used: Callable[[Settings], object] = _uses_no_settings
    options: tuple[str, ...] = ()
