"""The files of a MICS survey, round 6."""

from collections.abc import Collection, Iterator

from ...surveys.programmes import MICS
from ..contract import Batch, Reader, Records, SourceFile
from ..table import peek
from .columns import answer_columns, read_needed, settings_used
from .household import OPTIONS, household_pieces

# Each file by the columns that only it has. Those of other modules carry a weight too, so they come first.
MARKS = {
    "births": ("bh4c", "bh5"),
    "children_5_17": ("fsweight",),
    "nets": ("tnln",),
    "siblings": ("mmln",),
    "daughters": ("fgln",),
    "children": ("chweight",),
    "men": ("mnweight",),
    "women": ("wmweight",),
    "members": ("hl1", "hl4", "hl6"),
    "households": ("hhweight",),
}
WEIGHTS = ("wmweight", "chweight", "hhweight", "mnweight", "fsweight")
RESULT_OF_ROUND_6 = {"women": "wm17", "children": "uf17"}


def recognises(file: SourceFile) -> bool:
    columns = peek(file).columns
    return "hh1" in columns and any(name in columns for name in (*WEIGHTS, "bh4c"))


def read(file: SourceFile) -> Iterator[Batch | Records]:
    columns = peek(file).columns
    if not recognises(file):
        raise file.refusal("it is not a MICS file", "One has HH1 and a weight, such as wmweight or chweight")
    if not file.country:
        raise file.refusal("a MICS file does not name its country", "Give it with --country")
    part = _part(columns)
    if part in RESULT_OF_ROUND_6 and RESULT_OF_ROUND_6[part] not in columns:
        raise file.refusal(
            f"it has no {RESULT_OF_ROUND_6[part].upper()}, so it is not of MICS6",
            "Describe it under [household_surveys] in healthcov.toml, and ingest it with --kind household",
        )
    answers = [name for names in answer_columns(file, MICS).values() for name in names]
    yield from household_pieces(
        file, MICS, part, file.country, read_needed(file, MICS, [part], file.country, answers)
    )


def _part(columns: Collection[str]) -> str:
    return next(part for part, marks in MARKS.items() if any(name in columns for name in marks))


MICS_READER = Reader(
    "mics",
    "A MICS6 file (wm.sav, ch.sav, bh.sav, hl.sav), with --country.",
    recognises,
    read,
    settings_used,
    OPTIONS,
)
