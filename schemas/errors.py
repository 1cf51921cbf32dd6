"""Errors that a user can act on. The command line prints these without a traceback."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

FAULTS_SHOWN = 30


class HealthcovError(Exception):
    """A failure whose message says what is wrong and what to do."""


class SettingsError(HealthcovError):
    """The settings cannot be used."""


class Misfit(ValueError):
    """Settings or a design that do not fit the records. A step may turn it into a finding, as it may no crash."""


def shows_traceback(error: Exception) -> bool:
    """HEALTHCOV_DEBUG=1 lets an unforeseen error through with its traceback."""
    return os.environ.get("HEALTHCOV_DEBUG", "") not in ("", "0") and not isinstance(error, HealthcovError)


@dataclass(frozen=True)
class Fault:
    """One thing wrong with a file. `row` and `column` are as the user sees them in it."""

    problem: str
    remedy: str = ""
    sheet: str | None = None
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        place = [
            f"sheet {self.sheet!r}" if self.sheet else "",
            f"row {self.row}" if self.row is not None else "",
            f"column {self.column!r}" if self.column else "",
        ]
        where = ", ".join(part for part in place if part)
        sentences = " ".join(_as_sentence(text) for text in (self.problem, self.remedy) if text)
        return f"{where}: {sentences}" if where else sentences


class InputError(HealthcovError):
    """A file is refused, for all the faults listed."""

    def __init__(self, file_name: str, faults: Sequence[Fault]) -> None:
        super().__init__(file_name, tuple(faults))
        self.file_name = file_name
        self.faults = tuple(faults)

    def __str__(self) -> str:
        return self.describe(FAULTS_SHOWN)

    def describe(self, most: int | None = None) -> str:
        """The faults, a line each. `most` limits the lines for one column, so that none crowds out another."""
        if len(self.faults) == 1:
            return f"{self.file_name}: {self.faults[0]}"
        lines = [f"{self.file_name}: {len(self.faults)} faults"]
        seen: dict[str | None, int] = {}
        for fault in self.faults:
            seen[fault.column] = seen.get(fault.column, 0) + 1
            if most is None or seen[fault.column] <= most:
                lines.append(f"  {fault}")
        for column, count in seen.items():
            if most is not None and count > most:
                lines.append(f"  ... and {count - most} more" + (f" in column {column!r}" if column else ""))
        return "\n".join(lines)


def nearest_name(name: str, known: Iterable[str]) -> str | None:
    """The known name most like `name`, for a message that proposes it."""
    matches = get_close_matches(name, list(known), n=1, cutoff=0)
    return matches[0] if matches else None


def _as_sentence(text: str) -> str:
    return text if text.endswith((".", "?", "!")) else f"{text}."
