"""What every layout of routine data comes to: values and reports, by area, element and period."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ....schemas.errors import Fault
from ....schemas.tables.hmis_inputs import HMIS_REPORTS, HMIS_VALUES
from ...common.frames import listed
from ...common.indicators import GROWTH, known_indicator
from ...common.text import fold
from ...hmis.series.reporting import RATES
from ..contract import Batch, SourceFile
from ..table.without_layout import TOTAL_WORDS
from .period_column import EXAMPLES, PeriodReader

MOST_FAULTS = 1_000
UID = r"[A-Za-z][A-Za-z0-9]{10}"
OPERAND = re.compile(rf"({UID})\.({UID}|\*)(?:\.({UID}|\*))?")
# DHIS2 writes a data set's figures as "<id>.REPORTING_RATE", or by name as "Child Health - Reporting rate".
METRICS = {
    "reporting rate on time": "on_time_rate_pct",
    "reporting rate": "reporting_rate_pct",
    "actual reports on time": "on_time_reports",
    "actual reports": "received_reports",
    "expected reports": "expected_reports",
}
METRIC = re.compile(rf"(.+?)(?:\.| - | )({'|'.join(METRICS).replace(' ', '[ _]')})", re.IGNORECASE)
REMARKS = ("remark", "comment", "note", "observation", "remarque", "commentaire")


def recoded(texts: pd.Series, recode: Callable[[str], Any]) -> pd.Series:
    """Each distinct text is recoded once, which keeps millions of rows cheap. None gives a blank."""
    coded = texts.astype("category").cat
    new = pd.Categorical([*(recode(str(text)) for text in coded.categories), recode("")])
    return pd.Series(pd.Categorical.from_codes(new.codes[coded.codes], dtype=new.dtype), index=texts.index)


def holds(texts: pd.Series, test: Callable[[str], object]) -> pd.Series:
    coded = texts.astype("category").cat
    passed = np.array([*(bool(test(str(text))) for text in coded.categories), bool(test(""))])
    return pd.Series(passed[coded.codes], index=texts.index)


def is_remark(header: str) -> bool:
    return fold(header).removesuffix("s") in REMARKS


def is_total(text: str) -> bool:
    return fold(text) in TOTAL_WORDS


def quoted_totals(*columns: pd.Series) -> str:
    """The cells that name a total, for a note."""
    return listed({repr(str(text)) for texts in columns for text in texts.unique() if is_total(str(text))})


@dataclass
class ValueWriter:
    """Takes frames with HMIS_VALUES' columns, but with `period` and `element` as the file has them."""

    file: SourceFile
    periods: PeriodReader = field(init=False)

    def __post_init__(self) -> None:
        self.periods = PeriodReader(self.file)

    def typed(self, frame: pd.DataFrame, sheet: str | None, headers: Mapping[str, str]) -> Iterator[Batch]:
        """Columns of HMIS_REPORTS beside a value describe that element's own form."""
        return self.placed(self.with_periods(frame, sheet, headers), sheet, headers)

    def placed(self, frame: pd.DataFrame, sheet: str | None, headers: Mapping[str, str]) -> Iterator[Batch]:
        """As `typed`, for rows that have been through `with_periods`."""
        yield self._values(frame, sheet, headers)
        figures = [c.name for c in HMIS_REPORTS.values if c.type == "number" and c.name in frame]
        reports = frame[frame[figures].notna().any(axis=1)].rename(columns={"element": "form"})
        if len(reports):
            yield report_batch(reports, sheet, headers)

    def dhis2(self, frame: pd.DataFrame, sheet: str | None, headers: Mapping[str, str]) -> Iterator[Batch]:
        frame = self.with_periods(frame, sheet, headers)
        if (is_report := holds(frame["element"], METRIC.fullmatch)).any():
            yield from self._reports(frame[is_report], sheet, headers)
            frame = frame[~is_report]
        if len(frame):
            yield self._values(_with_operands_split(frame), sheet, headers)

    def with_periods(
        self, frame: pd.DataFrame, sheet: str | None, headers: Mapping[str, str]
    ) -> pd.DataFrame:
        if (sums := holds(frame["period"], is_total)).any():
            self.file.note(f"Totals over periods were left out ({quoted_totals(frame['period'][sums])}).")
            frame = frame[~sums]
        given = frame["period"].astype("category").cat.remove_unused_categories()
        periods = self.periods.read(map(str, given.cat.categories))
        ids = recoded(given, lambda text: (period := periods.get(text)) and period.id)
        calendars = recoded(given, lambda text: period.calendar if (period := periods.get(text)) else "")
        if "calendar" in frame:
            stated = frame["calendar"].astype("str")
            calendars = stated.where(stated.ne(""), calendars.astype("str"))
        wrong = frame.loc[ids.isna(), ["source_row", "period"]].drop_duplicates().head(MOST_FAULTS)
        for row, text in wrong.itertuples(index=False):
            self.file.faults.append(Fault(*_period_problem(text), sheet, int(row), headers.get("period")))
        frame = frame.assign(period=ids, calendar=calendars)
        return frame[ids.notna()] if len(wrong) else frame

    def _values(self, frame: pd.DataFrame, sheet: str | None, headers: Mapping[str, str]) -> Batch:
        negative = frame[frame["value"] < 0]
        negative = negative[~holds(negative["element"], lambda name: known_indicator(name) == GROWTH)]
        if "origin" in negative:
            negative = negative[negative["origin"].ne("ratio")]
        if len(negative):
            frame = frame.drop(index=negative.index)
            self._refuse_or_drop(negative, sheet, headers)
        return Batch(HMIS_VALUES, _columns(frame, HMIS_VALUES.names), sheet, headers)

    def _refuse_or_drop(self, negative: pd.DataFrame, sheet: str | None, headers: Mapping[str, str]) -> None:
        if self.file.options.get("negatives") == "drop":
            first = negative["source_row"].iloc[0]
            self.file.note(f"Negative values were left out: {len(negative):,}, the first in row {first}.")
            return
        self.file.faults += [
            Fault(
                f"{row['value']:.15g} is negative ({row['element']}, {row['period']})",
                "Correct the value, or leave such values out with --set negatives=drop",
                sheet,
                int(row["source_row"]),
                row.get("source_column") or headers.get("value", "value"),
            )
            for row in negative.head(MOST_FAULTS).to_dict("records")
        ]

    def _reports(self, frame: pd.DataFrame, sheet: str | None, headers: Mapping[str, str]) -> Iterator[Batch]:
        if "breakdown" in frame and frame["breakdown"].ne("").any():
            self.file.note("Reporting rates that are broken down further were left out. Export them alone.")
            return
        parts = frame["element"].astype("str").str.extract(METRIC.pattern + "$", flags=re.IGNORECASE)
        frame = frame.assign(form=parts[0], metric=parts[1].str.lower().str.replace("_", " ").map(METRICS))
        key = [name for name in (*HMIS_REPORTS.key_names, "origin") if name in frame]
        # A figure that is given twice stays a row of its own, for validation to compare.
        frame["repeat"] = frame.groupby([*key, "metric"], dropna=False).cumcount()
        figures = {name: frame["value"].where(frame["metric"].eq(name)) for name in METRICS.values()}
        rows = (
            frame.assign(**figures).groupby([*key, "repeat"], dropna=False)[[*figures, "source_row"]].first()
        )
        yield report_batch(rows.reset_index(), sheet, headers)


def report_batch(frame: pd.DataFrame, sheet: str | None, headers: Mapping[str, str]) -> Batch:
    """Rates are filled in here, or an earlier file's rate would outlive the counts that revise it."""
    frame = _columns(frame, HMIS_REPORTS.names)
    for rate, count in RATES.items():
        if {count, "expected_reports"} <= set(frame):
            is_sound = (frame["expected_reports"] > 0) & (frame[count] >= 0)
            implied = (100 * frame[count] / frame["expected_reports"]).where(is_sound)
            frame = frame.assign(**{rate: frame[rate].fillna(implied) if rate in frame else implied})
    return Batch(HMIS_REPORTS, frame, sheet, headers)


def _with_operands_split(frame: pd.DataFrame) -> pd.DataFrame:
    """An item may be `element.combo`, or `element.combo.attribute`, with * for all."""
    is_operand = holds(frame["element"], OPERAND.fullmatch)
    if not is_operand.any():
        return frame
    parts = frame["element"].astype("str").str.extract(f"^{OPERAND.pattern}$").replace("*", "").fillna("")
    given = frame.reindex(columns=["element", "option_combo", "breakdown"]).astype("str").fillna("")
    return frame.assign(
        element=parts[0].where(is_operand, given["element"]),
        option_combo=parts[1].where(parts[1].ne(""), given["option_combo"]),
        breakdown=("ao=" + parts[2] + ";").where(parts[2].ne(""), "").add(given["breakdown"]).str.rstrip(";"),
    )


def _columns(frame: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    return frame[[name for name in (*names, "source_row", "source_column") if name in frame]]


def _period_problem(text: object) -> tuple[str, str]:
    if not isinstance(text, str) or not text:
        return "the period is empty", EXAMPLES
    if re.fullmatch(r"\d{4}\D?13|pagum.*", text, re.IGNORECASE):
        return (
            f"{text!r} is a 13th month",
            "Correct it. Ethiopia's Pagume is added to the next Meskerem, as in DHIS2",
        )
    return f"{text!r} is not a period", EXAMPLES
