"""What the readers of surveys' published figures share, up to the rows of `survey_results`."""

import re
from dataclasses import replace

import pandas as pd

from ....schemas.settings.survey_evidence import SURVEYED
from ....schemas.tables.evidence import SURVEY_RESULTS
from ...common.frames import listed
from ...common.periods import year_of
from ..contract import Batch, SourceFile
from ..table import Field, Rows, share_units
from .rounds import with_one_spelling

KIND = "survey_results"
_LONGEST_RECALL_YEARS = 10
_ROUNDING = 0.005
_SPAN = re.compile(r"(\d{4}) ?[-–/] ?(\d{2}|\d{4})")


def figure_field(name: str) -> Field:
    """Reports put a figure from few cases in brackets, and an asterisk for one from too few."""
    return Field(name, "percent", required=False, marks=("*",), flags_percent=True, allows_brackets=True)


def first_year(text: str) -> str | None:
    """Fieldwork over New Year is written 2015-16 or 2015/2016."""
    if span := _SPAN.fullmatch(text):
        return span[1] if _years_after_first(text) in (1, 2) else None
    return str(year) if (year := year_of(text)) else None


def _years_after_first(text: str) -> int:
    return (int(span[2]) - int(span[1])) % 100 if (span := _SPAN.fullmatch(text)) else 0


def of_coverage(file: SourceFile, rows: Rows, names: pd.Series) -> Rows:
    """The rows of our indicators. `names` are the indicators as the user knows them."""
    is_ours = rows.frame["indicator"].isin(SURVEYED)
    others = listed(map(repr, set(names[~is_ours])), most=12)
    if len(is_ours) and not is_ours.any():
        raise file.refusal(
            f"none of its indicators is one that healthcov uses: it has {others}",
            "It reads the coverage of vaccine doses (such as BCG, DPT 3, measles), antenatal care, delivery "
            "in a facility or by a skilled provider, and modern contraception. "
            "Birth and death rates go in the layout `rates`",
        )
    if others:
        file.note(f"Left out, as indicators that healthcov does not use: {others}.")
    return replace(rows, frame=rows.frame[is_ours])


def with_figures(file: SourceFile, rows: Rows) -> Rows:
    if blanks := int(rows.frame["estimate"].isna().sum()):
        file.note(f"Left out: {blanks:,} rows with no estimate.")
    return replace(rows, frame=rows.frame.dropna(subset="estimate"))


def results_batch(file: SourceFile, rows: Rows) -> Batch:
    """Rows of `survey_results`, from figures that are shares already."""
    lacking = {name: "" for name in ("area", "parent", "source") if name not in rows.frame}
    rows = replace(rows, frame=rows.frame.assign(**lacking).fillna({"source": ""}))
    frame = _sound_rows(file, rows)
    if "n" in frame:
        # A weighted number of cases need not be whole.
        frame = frame.assign(n=frame["n"].round().astype("Int64"))
    if "reference_year" in frame:
        lag = rows.frame["year"] - rows.frame["reference_year"]
        problem = f"the service must be in the {_LONGEST_RECALL_YEARS} years up to the end of the fieldwork"
        rows.fault(
            file, lag > _LONGEST_RECALL_YEARS, "reference_year", problem, "Correct it, or leave it empty"
        )
        remedy = (
            "Correct it, or leave it empty. If the fieldwork ran into that year, write its years as 2021-22"
        )
        is_late = lag < -rows.frame.get("year_text", pd.Series("", lag.index)).map(_years_after_first)
        rows.fault(file, is_late, "reference_year", "the service is dated after the fieldwork", remedy)
    return rows.batch(SURVEY_RESULTS, with_one_spelling(file, frame))


def _sound_rows(file: SourceFile, rows: Rows) -> pd.DataFrame:
    """Records a fault for each row whose shares cannot be right, and gives the others."""
    figures = rows.frame.reindex(columns=share_units.FIGURES)
    share, se, low, high = (figures[name] for name in share_units.FIGURES)
    one_unit = "Give it in the estimate's unit"
    is_share = share.between(0, 1)
    spread = (share * (1 - share)).clip(lower=_ROUNDING)
    is_outside = (low > share + _ROUNDING) | (high < share - _ROUNDING) | (high - low > 1) | (low > high)
    is_unsound = pd.Series(False, share.index)
    for is_bad, field, problem, remedy in (
        (
            ~is_share,
            "estimate",
            "a survey's coverage lies between 0 and 100%, and this does not",
            "Correct it. Counts of services go in the layout `hmis`",
        ),
        (is_share & (se**2 > spread), "se", "no sample has so large a standard error", one_unit),
        (is_share & is_outside, "ci_low", "the interval does not fit the estimate", one_unit),
        (low.isna() != high.isna(), "ci_low", "the interval has one limit only", "Give both, or neither"),
    ):
        rows.fault(file, is_bad, field, problem, remedy)
        is_unsound |= is_bad
    return rows.frame[~is_unsound]
