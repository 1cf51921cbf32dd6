"""Rows of `checks`, gathered while a survey is worked on."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from ...schemas.frames import frame_of
from ...schemas.tables.core import CHECKS
from ..common.wording.sentences import in_words

_KEY = ("country", "area_id", "year", "check_name", "subject")


@dataclass(frozen=True)
class Findings:
    """One row for each key. Those made by `of` write to the same rows."""

    country: str = ""
    year: int | None = None
    rows: dict[tuple[object, ...], dict[str, Any]] = field(default_factory=dict)

    def of(self, country: str, year: int) -> "Findings":
        return replace(self, country=country, year=year)

    def add(
        self,
        status: str,
        check_name: str,
        subject: str,
        message: str | None,
        area_id: str = "",
        **figures: Any,
    ) -> None:
        key = dict(
            zip(_KEY, (self.country, area_id or self.country, self.year, check_name, subject), strict=True)
        )
        self.extend([key | {"status": status, "message": message} | figures])

    def missing(self, check_name: str, subject: str, message: str, **figures: Any) -> None:
        self.add("missing", check_name, subject, message, **figures)

    def flag(self, check_name: str, subject: str, message: str, **figures: Any) -> None:
        self.add("flag", check_name, subject, message, **figures)

    def extend(self, found: Iterable[dict[str, Any]]) -> None:
        for row in found:
            self.rows.setdefault(tuple(row[name] for name in _KEY), row)

    def for_release(self) -> pd.DataFrame:
        return frame_of(CHECKS, self.rows.values())

    def frame(self) -> pd.DataFrame:
        """In English, for a program that calls the methods itself."""
        rows = self.for_release()
        return rows.assign(message=rows["message"].map(in_words, na_action="ignore"))
