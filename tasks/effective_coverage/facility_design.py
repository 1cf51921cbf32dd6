"""A facility survey's design, applied to its records."""

from collections.abc import Iterator

import pandas as pd

from ...schemas.conditions import calculate, holds
from ...schemas.errors import Fault
from ...schemas.settings.effective_coverage import FacilitySurveySettings
from ..common.wording.english import english
from ..common.wording.sentences import sentence


def records_name(country: str, year: int, part: str) -> str:
    """What a file's records are stored under."""
    return f"{part}_{country}_{year}".lower()


def as_codes(values: pd.Series) -> pd.Series:
    """Values as text, so that 3, 3.0 and " 3" are one code. Empty where there is none."""
    return values.map(as_code).astype(str)


def as_code(value: object) -> str:
    if value is None or value is pd.NA or value != value:
        return ""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value).strip()


def interviewed(settings: FacilitySurveySettings, records: pd.DataFrame) -> pd.DataFrame:
    """The facilities that took part. Raises ConditionError where the settings do not fit the file."""
    if settings.interviewed:
        records = records[holds(settings.interviewed, records)]
    elif settings.weight:
        # A blank weight stays, to be refused: it may be a slip, where a zero is a decision.
        records = records[numbers_of(settings.weight, records) != 0]
    return records.reset_index(drop=True)


def numbers_of(expression: str, records: pd.DataFrame) -> pd.Series:
    return pd.Series(pd.to_numeric(calculate(expression, records), errors="coerce")).astype(float)


def design_faults(settings: FacilitySurveySettings, records: pd.DataFrame) -> Iterator[Fault]:
    """What would keep the interviewed facilities from being a sample."""

    def faults(rows: pd.Series, column: str, problem: str, remedy: str) -> Iterator[Fault]:
        problem, remedy = english(sentence(problem)), english(sentence(remedy))
        return (Fault(problem, remedy, row=int(row), column=column) for row in records["source_row"][rows])

    leave_out = "facility_survey.leave_out"
    if settings.weight:
        weight = numbers_of(settings.weight, records)
        unusable = ~weight.between(0, float("inf"), inclusive="left")
        yield from faults(unusable, settings.weight, "facility_survey.bad_weight", leave_out)
    for expression in filter(None, [*(settings.strata or ()), settings.cluster, settings.stratum_size]):
        is_empty = as_codes(calculate(expression, records)) == ""
        yield from faults(is_empty, expression, "facility_survey.empty_design", leave_out)
    if settings.facility_id and settings.facility_id.lower() in records:
        ids = as_codes(records[settings.facility_id.lower()])
        repeated = ids.duplicated() & (ids != "")
        yield from faults(
            repeated, settings.facility_id, "facility_survey.repeated", "facility_survey.keep_one"
        )
