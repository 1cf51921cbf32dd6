"""EMUs that were made elsewhere."""

import numpy as np
import pandas as pd

from ....schemas.tables.family_planning import FP_EMUS
from ..contract import SourceFile
from ..table import PARENT_FIELD, Field, Layout, Rows, plain_reader
from .fields import AREA, COUNTRY, DATA_TYPE, WOMEN

EMUS = Layout(
    "emu",
    "One row per area, year and data type of a ready-made EMU.",
    (
        COUNTRY,
        AREA,
        PARENT_FIELD,
        Field("year", "number", description="Calendar year; 2024.5 is 2024.", example="2024"),
        DATA_TYPE,
        Field("emu", "share", blank=True, description="Users per woman: 0.31 or 31%.", example="0.31"),
        WOMEN.but(
            required=False,
            choices={group: WOMEN.choices[group] for group in ("married", "all")},
            description="married or all; by default as in the settings.",
        ),
        Field("se", "share", ("sd_emu",), required=False, description="Its standard error.", example="0.01"),
        Field(
            "change_se", "share", ("sd_emu_roc",), required=False, description="That of its yearly change."
        ),
    ),
)

# An EMU is not capped at 1, but one above this was typed in per cent.
_LARGEST_EMU = 2


def _finish(file: SourceFile, rows: Rows) -> pd.DataFrame:
    frame = rows.frame
    for name, largest in (("emu", _LARGEST_EMU), ("se", 1), ("change_se", 1)):
        if name in frame:
            rows.fault(
                file, frame[name] > largest, name, f"{name} is over {largest}", "Write 31% as 0.31 or 31%"
            )
    if "women" not in frame:
        file.note(
            "The file does not say whether the EMUs are of all or married women: family_planning.women does."
        )
    women = frame["women"].astype("str").fillna("") if "women" in frame else ""
    return frame.assign(year=np.floor(frame["year"]), women=women)


READERS = (plain_reader(EMUS, FP_EMUS, finish=_finish),)
