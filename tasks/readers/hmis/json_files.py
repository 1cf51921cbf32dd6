"""What DHIS2's JSON answers have in common."""

from typing import Any

import numpy as np
import pandas as pd

from ....schemas.errors import Fault
from ..contract import SourceFile
from ..table import peek, read_json
from .values import MOST_FAULTS


def json_object(file: SourceFile) -> dict[str, Any]:
    """The file's content if it is a JSON object, and otherwise an empty one."""
    content = json_content(file)
    return content if isinstance(content, dict) else {}


def json_content(file: SourceFile) -> Any:
    if __name__ not in file.cache:
        file.cache[__name__] = read_json(file) if peek(file).format == "json" else None
    return file.cache[__name__]


def listed_objects(file: SourceFile, entries: Any, name: str) -> list[dict[str, Any]]:
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise file.refusal(f"{name!r} is not a list of objects, as DHIS2 writes it", "Download it again")
    return entries


def json_numbers(cells: pd.Series) -> pd.Series:
    """JSON's numbers always have a decimal point, so 1.234 is plain. Anything else gives NaN."""
    numbers = pd.to_numeric(cells, errors="coerce").astype("float64")
    return numbers.where(np.isfinite(numbers))


def as_texts(frame: pd.DataFrame) -> pd.DataFrame:
    """Numbered from 1, as the user would count the entries."""
    texts = frame.astype("str").fillna("").apply(lambda column: column.str.strip()) if len(frame) else frame
    return texts.set_axis(pd.RangeIndex(1, len(frame) + 1))


def record_non_numbers(file: SourceFile, cells: pd.Series, numbers: pd.Series) -> None:
    wrong = cells[numbers[cells.index].isna() & cells.ne("")].head(MOST_FAULTS)
    file.faults += [
        Fault(f"{text!r} is not a number", "Correct it", None, row, "value")
        for row, text in zip(wrong.index, wrong, strict=True)
    ]
