"""Checks of a household file's design columns, which every variance rests on."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_numeric_dtype

from ....schemas.errors import Fault, InputError
from ...common.text import cell_text
from ...surveys.programmes.rules import (
    CLUSTER,
    INTERVIEWED,
    REGION,
    STRATUM,
    STRATUM_SIZE,
    URBAN,
    WEALTH,
    WEIGHT,
)
from .calculation import SETTING_OF, Calculator

MOST_FAULTS = 1000  # of one kind: a survey may have a million rows


def checked_design(calculator: Calculator, records: pd.DataFrame, survey_id: str) -> pd.DataFrame:
    """The completed interviews, with clusters, strata and regions as text. Raises InputError."""
    file, table = calculator.file, f"[household_surveys.{survey_id}]"
    if WEIGHT not in records:
        raise file.refusal("it has no sampling weight", f"Ingest the whole file, or set weight under {table}")
    for column in (INTERVIEWED, URBAN):
        if column in records and not is_bool_dtype(records[column]):
            setting = SETTING_OF[column]
            raise file.refusal(f"{setting} is not true or false", f"Under {table}, compare it with a value")
    if INTERVIEWED in records:
        is_complete = records[INTERVIEWED].to_numpy(bool, na_value=False)
        if not is_complete.all():
            file.note(f"{np.sum(~is_complete):,} rows without a completed interview were left out.")
        records = records[is_complete]
    if records.empty:
        raise file.refusal("it has no completed interview", f"Check the file, and interviewed under {table}")

    numbers = {name: _numbers(records[name]) for name in (WEIGHT, STRATUM_SIZE, WEALTH) if name in records}
    wrong: dict[str, tuple[Any, str]] = {
        WEIGHT: (~(np.isfinite(numbers[WEIGHT]) & (numbers[WEIGHT] >= 0)), "is blank, negative or no number")
    }
    wrong |= {name: (records[name].isna(), "is blank") for name in (CLUSTER, STRATUM) if name in records}
    if WEALTH in records:
        wrong[WEALTH] = (numbers[WEALTH].isna() & records[WEALTH].notna(), "is not a number from 1 to 5")
    records = records.assign(
        **numbers, **{name: _as_text(records[name]) for name in (CLUSTER, STRATUM, REGION) if name in records}
    )
    if STRATUM_SIZE in records:
        wrong[STRATUM_SIZE] = (
            _has_wrong_size(records),
            "is blank, differs within the stratum, or is under its sample",
        )
    faults = [
        Fault(
            f"the value for {SETTING_OF[column]} {problem}",
            f"Mend the file, or set {SETTING_OF[column]} under {table}",
            row=int(row),
            column=", ".join(calculator.origins[column]) or None,
        )
        for column, (is_wrong, problem) in wrong.items()
        for row in records["source_row"][is_wrong].head(MOST_FAULTS)
    ]
    if faults:
        raise InputError(file.name, faults)
    if not records[WEIGHT].any():
        raise file.refusal("every weight is zero", f"Check the file, and weight under {table}")
    return _with_subgroups(calculator, records)


def without_repeats(calculator: Calculator, records: pd.DataFrame, key: Sequence[str]) -> pd.DataFrame:
    """A record given twice counts once. Two that share a key and differ are refused."""
    if not key or not records.duplicated(key).any():
        return records
    distinct = records.drop_duplicates([name for name in records if name != "source_row"])
    first_rows = distinct.groupby(list(key), dropna=False)["source_row"].transform("first")
    clashes = distinct["source_row"][distinct["source_row"] != first_rows].head(MOST_FAULTS)
    if len(clashes):
        remedy = "Keep one, or ingest the file as it was downloaded"
        problems = (
            f"it has the {', '.join(key)} of row {first}, and other answers"
            for first in first_rows[clashes.index]
        )
        faults = [
            Fault(problem, remedy, row=int(row)) for problem, row in zip(problems, clashes, strict=True)
        ]
        raise InputError(calculator.file.name, faults)
    calculator.file.note(f"{len(records) - len(distinct):,} rows that repeat others were left out.")
    return distinct


def _with_subgroups(calculator: Calculator, records: pd.DataFrame) -> pd.DataFrame:
    file = calculator.file
    if WEALTH in records:
        records = records.assign(**{WEALTH: records[WEALTH].where(records[WEALTH].isin(range(1, 6)))})
    if CLUSTER not in records:
        file.note("It names no cluster, so each record is taken as sampled on its own.")
    if "birth_cmc" in records and (undated := records["birth_cmc"].isna().sum()):
        file.note(f"{undated:,} records have no date of birth, and are left out of the rates.")
    for column, what in (
        (REGION, "region"),
        (WEALTH, "wealth quintile (1 to 5)"),
        (URBAN, "urban or rural residence"),
    ):
        if column not in records:
            file.note(f"It gives no {what}, so there are no estimates by that.")
        elif blank := records[column].isna().sum():
            file.note(f"{blank:,} records have no {what}. They count in the totals only.")
    return records


def _numbers(values: pd.Series) -> pd.Series:
    return (values if is_numeric_dtype(values) else pd.to_numeric(values, errors="coerce")).astype(float)


def _as_text(values: pd.Series) -> pd.Series:
    position, distinct = pd.factorize(values)
    labels = pd.array([*map(cell_text, distinct), None], "str")
    return pd.Series(labels.take(position), values.index)


def _has_wrong_size(records: pd.DataFrame) -> pd.Series:
    by_stratum = records.groupby(records[STRATUM] if STRATUM in records else np.zeros(len(records)))
    sampled = by_stratum[CLUSTER if CLUSTER in records else "source_row"].transform("nunique")
    size = records[STRATUM_SIZE]
    return ~((size == by_stratum[STRATUM_SIZE].transform("first")) & (size >= sampled))
