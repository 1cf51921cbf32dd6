"""Whether estimates and their precision are shares or per cents, in a layout that takes either."""

import numpy as np
import pandas as pd

from ...common.text import fold
from ..contract import SourceFile
from .rows import Rows

OPTION = "unit"
FIGURES = ("estimate", "se", "ci_low", "ci_high")
_UNITS = {"share": 1, "shares": 1, "percent": 100, "percents": 100, "pct": 100}
# No survey's usual standard error is under a tenth of a point.
_SMALLEST_USUAL_SE_POINTS = 0.1


def as_shares(file: SourceFile, rows: Rows) -> pd.DataFrame:
    """A figure without a per cent sign, in its cell or its header, has the unit of the row's estimate."""
    frame = rows.frame
    is_percent = _is_marked(rows, "estimate")
    divisor = np.where(is_percent, 100, _divisor(file, rows, frame["estimate"].mask(is_percent)))
    if "se" in frame and OPTION not in file.options:
        _refuse_errors_in_shares(file, rows, frame["se"].where((divisor == 100) & ~_is_marked(rows, "se")))
    shares = {
        name: (frame[name] / np.where(_is_marked(rows, name), 100, divisor)).round(12)
        for name in FIGURES
        if name in frame
    }
    return frame.assign(**shares)


def _is_marked(rows: Rows, name: str) -> pd.Series:
    header = rows.headers.get(name, "")
    says_percent = "%" in header.replace("95%", "").replace("95 %", "") or fold(header).endswith("pct")
    # A spreadsheet's 0.85, once formatted as 85%, is often saved under such a header.
    is_in_points = says_percent and not rows.frame[name].max() <= 1
    is_precision_in_points = says_percent and name != "estimate" and rows.frame["estimate"].max() > 1
    return rows.frame[f"{name}_is_percent"].eq(True) | is_in_points | is_precision_in_points


def _divisor(file: SourceFile, rows: Rows, bare: pd.Series) -> int:
    if (stated := file.options.get(OPTION)) is not None:
        if fold(stated) not in _UNITS:
            raise file.refusal(f"--set {OPTION}={stated} is not understood", "Use one of: share, percent")
        return _UNITS[fold(stated)]
    is_small, is_large = (bare > 0) & (bare <= 1), (bare > 1) & (bare <= 100)
    remedy = f"Write all in one unit, or with a % sign. If they are right, add --set {OPTION}="
    if is_small.any() and is_large.any():
        if is_small.sum() <= is_large.sum():
            problem = "this could be a share, while other figures are per cents"
            rows.fault(file, is_small, "estimate", problem, f"{remedy}percent")
        else:
            problem = "this is over 1, while other figures are shares"
            rows.fault(file, is_large, "estimate", problem, "Write all in one unit, or with a % sign")
    elif is_small.any() and (bare[is_small] == 1).all():
        rows.fault(file, is_small, "estimate", "1 could be 100% or 1%", f"{remedy}share")
    elif is_small.any() or is_large.any():
        file.note(f"The estimates were read as {'per cents' if is_large.any() else 'shares'}.")
    return 100 if is_large.any() else 1


def _refuse_errors_in_shares(file: SourceFile, rows: Rows, se: pd.Series) -> None:
    """A DHS report has per cents in its tables, and shares in its appendix of sampling errors."""
    if (se > 0).any() and se[se > 0].median() < _SMALLEST_USUAL_SE_POINTS:
        problem = "this standard error looks like a share, while the estimate is a per cent"
        remedy = f"Give it in points, as 2.3 for 0.023. If it is in points, add --set {OPTION}=percent"
        rows.fault(file, (se > 0) & (se < _SMALLEST_USUAL_SE_POINTS), "se", problem, remedy)
