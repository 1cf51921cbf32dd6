"""What the readers of DHS, MICS and other household surveys share."""

import hashlib
import re
from collections.abc import Iterator, Sequence

import pandas as pd

from ....schemas.errors import nearest_name
from ....schemas.settings.surveys import HouseholdSurveySettings
from ....schemas.tables.surveys import HOUSEHOLD_ANSWERS, HOUSEHOLD_FILES, HOUSEHOLD_REGIONS
from ...common.text import cell_text, fold
from ...surveys.programmes.rules import REGION, WEIGHT, Programme
from ..contract import Batch, Records, SourceFile
from ..table import peek
from .calculation import Calculator
from .columns import answer_columns, kept_for_estimates, note_unknown_columns
from .design import checked_design, without_repeats
from .fieldwork import fieldwork_of

OPTIONS = ("name", "calendar")


def household_pieces(
    file: SourceFile,
    programme: Programme,
    part: str,
    country: str,
    records: pd.DataFrame,
    key: Sequence[str] = (),
) -> Iterator[Batch | Records]:
    """`key` names the columns that tell one record from another."""
    if records.empty:
        raise file.refusal("it has no records", "Check that it is the right file")
    year = _first_year(file, programme, part, country, records)
    survey_id = survey_id_of(file, country, year)
    survey = file.settings.household_surveys.get(survey_id, HouseholdSurveySettings())
    calculator = Calculator(file, programme, part, records)
    records = checked_design(calculator, calculator.add_all(survey_id, survey), survey_id)
    records = without_repeats(calculator, records, key)
    note_unknown_columns(file, programme, part, survey_id, survey)

    fieldwork = fieldwork_of(file, records, programme.name, country)
    place = {"country": country, "survey_id": survey_id, "part": part}
    description = {
        "year": year,
        "programme": programme.name,
        "fieldwork_start": fieldwork.start,
        "fieldwork_end": fieldwork.end,
        "fieldwork_mean": fieldwork.mean,
        "is_ever_married": bool(records.get("is_ever_married_sample", pd.Series([False])).any()),
        "n": len(records),
        "source_row": records["source_row"].iloc[0],
    }
    is_named = programme.name != "household" or "file" in file.options
    file.note(f"Read as the {programme.describe(part) if is_named else 'records'} of survey {survey_id}.")
    if REGION in records:
        regions = _regions(calculator, records, survey)
        listed = repr(sorted(regions[["code", "label", "area"]].to_numpy().tolist()))
        description["region_list"] = hashlib.sha256(listed.encode()).hexdigest()[:12]
        yield Batch(
            HOUSEHOLD_REGIONS, regions.assign(country=country, region_list=description["region_list"])
        )
    yield Batch(HOUSEHOLD_FILES, pd.DataFrame([place | description]))
    if answers := list(_answers(file, programme, records)):
        rows = pd.DataFrame(answers, columns=["question", "condition", "label"])
        yield Batch(HOUSEHOLD_ANSWERS, rows.assign(**place, source_row=description["source_row"]))
    yield Records(
        part, country, kept_for_estimates(file, programme, part, country, records).reset_index(drop=True)
    )


def survey_id_of(file: SourceFile, country: str, year: int) -> str:
    name = file.options.get("name", "")
    if not re.fullmatch("[A-Za-z0-9_]*", name):
        raise file.refusal(
            f"--set name={name} cannot be part of a survey's id", "Use letters and digits, as in MIS"
        )
    return f"{country}-{year}" + (f"-{name.upper()}" if name else "")


def _first_year(
    file: SourceFile, programme: Programme, part: str, country: str, records: pd.DataFrame
) -> int:
    """The file's own dates decide, so that --year, given for a whole folder, cannot merge two rounds."""
    calculator = Calculator(file, programme, part, records)
    calculator.add_built_in(["interview_cmc", "fieldwork_cmc", "interview_day"])
    dates = calculator.result().assign(**{WEIGHT: 1.0})
    is_described = programme.name == "household"
    start = float("nan") if is_described else fieldwork_of(file, dates, programme.name, country).start
    if pd.isna(start):
        if file.year is None:
            raise file.refusal(
                "it does not say when the survey took place", "Give its first year with --year"
            )
        return file.year
    if file.year not in (None, int(start)):
        file.note(f"Its fieldwork began in {int(start)}, so --year {file.year} was not used.")
    return int(start)


def _regions(calculator: Calculator, records: pd.DataFrame, survey: HouseholdSurveySettings) -> pd.DataFrame:
    rows = records[[REGION, "source_row"]].dropna().drop_duplicates(REGION).rename(columns={REGION: "code"})
    named = {cell_text(code): label.strip() for code, label in calculator.value_labels(REGION).items()}
    labels = [named.get(code) or (f"region {code}" if code.isdecimal() else code) for code in rows["code"]]
    mapped = {fold(name): area for name, area in survey.regions.items()}
    areas = []
    for code, label in zip(rows["code"], labels, strict=True):
        # Two codes with one label are still two regions.
        own = f"{label} ({code})" if labels.count(label) > 1 else label
        areas.append(mapped.get(fold(code), mapped.get(fold(label), own)))
    known = {fold(name): name for name in (*rows["code"], *labels)}
    for name in (name for name in survey.regions if fold(name) not in known):
        calculator.file.note(
            f"It has no region {name!r} to map; the nearest is {nearest_name(name, labels)!r}."
        )
    return rows.assign(label=labels, area=areas, parent="")


def _answers(file: SourceFile, programme: Programme, records: pd.DataFrame) -> Iterator[tuple[str, str, str]]:
    look = peek(file)
    for name, columns in answer_columns(file, programme).items():
        chosen = programme.questions[name].chosen
        for column in (column for column in columns if column in records and records[column].notna().any()):
            if chosen:
                label = look.variable_labels.get(column) or column
                yield name, chosen.format(column=column, letter=column[-1].upper()), label
            elif pd.api.types.is_numeric_dtype(records[column]):
                labels = look.value_labels.get(column, {})
                for code in sorted(records[column].dropna().unique()):
                    yield name, f"{column} = {cell_text(code)}", labels.get(code, cell_text(code))
