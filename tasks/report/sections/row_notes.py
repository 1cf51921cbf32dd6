"""The release's notes on the rows that a chart draws, to stand beneath it."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from ..blocks import RowNotes
from ..queries import grouped
from ..wording import Words

MOST_SHOWN, MOST_NAMES = 5, 8


def note_columns(words: Words) -> str:
    return f"months, share_present, span, {words.column('note')}"


def is_marked(row: Any) -> bool:
    """Whether the count is other than that of the whole area in the whole calendar year."""
    lacks_areas = row.share_present is not None and round(row.share_present, 3) < 1
    years = {month[:4] for month in (row.span or "").split("/")}
    return lacks_areas or (row.months or 12) < 12 or len(years) > 1


def marked_share(row: Any, words: Words) -> str:
    return "‡" * is_marked(row) + words.share(row.estimate)


def row_notes(
    rows: Iterable[Any], label: Callable[[Any], str], words: Words, shows: Callable[[Any], bool] = is_marked
) -> RowNotes:
    """For a chart whose rows each have a `label`."""

    def name(alike: Sequence[Any]) -> str:
        first, rest = ", ".join(map(label, alike[:MOST_NAMES])), len(alike) - MOST_NAMES
        return words("writing.more", names=first, count=words.number(rest)) if rest > 0 else first

    return _notes(rows, name, shows, words)


def notes_over_time(rows: Iterable[Any], words: Words) -> RowNotes:
    """For a chart that may draw other figures too. Rows are named by indicator and year, the latest first."""

    def name(alike: Sequence[Any]) -> str:
        series = [
            f"{words.label('indicator', code)} {words.years(row.year for row in of_code)}"
            for code, of_code in grouped(alike, lambda row: row.indicator).items()
        ]
        return words("note.administrative", names=words("writing.semicolon").join(series))

    return _notes(sorted(rows, key=lambda row: -row.year), name, is_marked, words)


def _notes(
    rows: Iterable[Any], name: Callable[[Sequence[Any]], str], shows: Callable[[Any], bool], words: Words
) -> RowNotes:
    """Each note once, after the rows that have it. All but the first few that `shows` picks are folded."""
    noted = sorted((row for row in rows if row.note), key=lambda row: not shows(row))
    groups = list(grouped(noted, lambda row: row.note).values())
    lines = [words("unit.pair", first=name(alike), second=alike[0].note) for alike in groups]
    shown = min(sum(shows(alike[0]) for alike in groups), MOST_SHOWN)
    return RowNotes(lines[:shown], lines[shown:])
