"""The DHS Program's recode files, phases 5 to 8."""

import re
from collections.abc import Collection, Iterator

import pandas as pd

from ...surveys.programmes import DHS
from ..contract import Batch, Reader, Records, SourceFile
from ..table import peek, read_records
from .columns import answer_columns, read_needed, settings_used
from .dhs_countries import dhs_country
from .household import OPTIONS, household_pieces

FILE_NAME = re.compile(r"([A-Z]{2})(IR|KR|BR|NR|GR|PR|HR|MR)[0-9][0-9A-Z]", re.IGNORECASE)
BY_BIRTH = ("children", "births", "pregnancies")
OLDEST_CHILD_MONTHS = 84  # KR goes back five years, or six in a few surveys
KEYS = {
    "women": ("caseid",),
    "children": ("caseid", "bidx"),
    "births": ("caseid", "bidx"),
    "pregnancies": ("caseid", "pidx", "m80"),
    "members": ("hhid", "hvidx"),
    "households": ("hhid",),
    "men": ("mcaseid",),
}


def recognises(file: SourceFile) -> bool:
    """A facility survey's recode has v000 to v011 too, with other meanings, and an id of its own."""
    columns = set(peek(file).columns)
    if not columns.isdisjoint({"inv_id", "v010a"}) and "caseid" not in columns:
        return False
    if {"hv005", "hv008"} <= columns or {"mv005", "mv008"} <= columns:
        return True
    return {"v005", "v008"} <= columns and not columns.isdisjoint(
        {"caseid", "v011", "b3", "b3_01", "p3", "p19"}
    )


def read(file: SourceFile) -> Iterator[Batch | Records]:
    columns = set(peek(file).columns)
    if not recognises(file):
        remedy = "A recode has v005, v008 and caseid (hv005 and hv008 for a roster). Ingest it as downloaded"
        raise file.refusal("it is not a DHS recode", remedy)
    named = FILE_NAME.match(peek(file).name.rpartition("/")[2])
    recode = named[2].upper() if named else ""
    parts = _possible_parts(file, columns)
    country = _country(file, columns, named[1] if named else "")

    # The whole birth history is long, and the sources of care are as well had from KR.
    answers = (
        [] if recode == "BR" else [name for names in answer_columns(file, DHS).values() for name in names]
    )
    also = [*answers, *(name for part in parts for name in KEYS[part]), "v000", "v001", "v021", "b3", "m80"]
    records = read_needed(file, DHS, parts, country, also)
    part = parts[0] if len(parts) == 1 else _part_by_birth(records, recode)
    _refuse_pooled(file, records, part)
    key = [*KEYS[part], *(DHS.spelling(name, part, columns) for name in ("v001", "v021"))]
    is_keyed = set(KEYS[part]) <= columns and records[list(KEYS[part])].notna().all(axis=None)
    yield from household_pieces(
        file, DHS, part, country, records, [name for name in key if name and is_keyed]
    )


def _possible_parts(file: SourceFile, columns: Collection[str]) -> tuple[str, ...]:
    if "v005" in columns and "mv005" in columns:
        raise file.refusal(
            "it is a couples' recode (CR), which gives no indicator", "Ingest the IR file instead"
        )
    if "v005" not in columns:
        if "mv005" in columns:
            return ("men",)
        return ("members",) if "hvidx" in columns or "hv105" in columns else ("households",)
    return (
        BY_BIRTH
        if any(name in columns for name in ("b3", "b19", "bidx", "midx", "p3", "p19"))
        else ("women",)
    )


def _part_by_birth(records: pd.DataFrame, recode: str) -> str:
    """KR, BR and NR have much the same columns, so the rows tell them apart."""
    dates = records.filter(["v008", "b3"]).apply(pd.to_numeric, errors="coerce")
    has_losses = "m80" in records and records["m80"].isin([3, 4, 5]).any()
    if recode in ("NR", "GR") or has_losses or ("p19" in records and "b3" not in records):
        return "pregnancies"
    is_history = "b3" in dates and (dates["v008"] - dates["b3"]).max() >= OLDEST_CHILD_MONTHS
    return "births" if is_history else "children"


def _country(file: SourceFile, columns: Collection[str], letters_of_name: str) -> str:
    column = next((name for name in ("v000", "hv000", "mv000") if name in columns), None)
    first = read_records(file, [column], row_limit=1)[column].dropna() if column else []
    code = str(next(iter(first), letters_of_name))
    own = dhs_country(code)
    if file.country and own not in (None, "ZZZ", file.country):
        problem = f"it is a survey of {own} ({code}), and --country says {file.country}"
        raise file.refusal(problem, "Ingest it without --country", column=column)
    if country := file.country or own:
        return country
    problem = f"{code!r} is not a DHS country code" if code else "it does not name its country"
    raise file.refusal(problem, "Give the country with --country", column=column)


def _refuse_pooled(file: SourceFile, records: pd.DataFrame, part: str) -> None:
    """Surveys appended to one another would share cluster numbers, and weights that are not comparable."""
    column = DHS.spelling("v000", part, records.columns)
    if column and len(codes := records[column].dropna().unique()) > 1:
        problem = f"it holds several surveys ({', '.join(map(str, codes[:5]))})"
        raise file.refusal(problem, "Ingest each survey's own files", column=column)


DHS_READER = Reader(
    "dhs",
    "A DHS recode (IR, KR, BR, NR, PR) in Stata or SPSS format, or its ZIP.",
    recognises,
    read,
    settings_used,
    OPTIONS,
)
