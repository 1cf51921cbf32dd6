"""Any other household survey, as `[household_surveys]` in the settings describes it."""

import re
import unicodedata
from collections.abc import Iterator

import pandas as pd

from ....schemas.conditions import columns_of
from ....schemas.settings.surveys import HouseholdFileSettings, file_name
from ...surveys.programmes import DESCRIBED
from ...surveys.programmes.rules import WEIGHT
from ..contract import Batch, Reader, Records, SourceFile
from ..table import peek
from . import dhs, mics
from .calculation import SETTING_OF, given_expressions
from .columns import read_needed, settings_used
from .household import OPTIONS, household_pieces, survey_id_of


def recognises(file: SourceFile) -> bool:
    """Where the country and year name a described survey, and the file has its design and an indicator."""
    if not (file.country and file.year):
        return False
    survey = file.settings.household_surveys.get(survey_id_of(file, file.country, file.year))
    if survey is None or dhs.recognises(file) or mics.recognises(file):
        return False
    given = given_expressions(survey) | given_expressions(
        survey.files.get(_part(file), HouseholdFileSettings())
    )
    columns = {*peek(file).columns, *given}
    indicators = [columns_of([one.numerator, one.denominator]) for one in survey.indicators.values()]
    return (
        WEIGHT in given
        and columns_of(text for name, text in given.items() if name in SETTING_OF) <= columns
        and ("file" in file.options or any(used and used <= columns for used in indicators))
    )


def read(file: SourceFile) -> Iterator[Batch | Records]:
    if not (file.country and file.year):
        remedy = "Give them with --country and --year, the first year of fieldwork"
        raise file.refusal("a household survey needs its country and year", remedy)
    survey_id, part = survey_id_of(file, file.country, file.year), _part(file)
    if survey_id not in file.settings.household_surveys:
        raise file.refusal(
            f"healthcov.toml does not describe the survey {survey_id}",
            f"Add [household_surveys.{survey_id}] with its weight, cluster, strata, area and indicators",
        )
    records = read_needed(file, DESCRIBED, [part], file.country)
    texts = records.select_dtypes("str")
    records = records.assign(**{str(name): _spelt_one_way(file, values) for name, values in texts.items()})
    yield from household_pieces(file, DESCRIBED, part, file.country, records)


def _spelt_one_way(file: SourceFile, values: pd.Series) -> pd.Series:
    """A region typed once in capitals would otherwise be a stratum of its own."""
    commonest: dict[str, str] = {}
    changes = {}
    for text in values.value_counts().index:
        usual = commonest.setdefault(unicodedata.normalize("NFKC", text).casefold().rstrip(". "), text)
        if usual != text:
            changes[text] = usual
    if not changes:
        return values
    file.note(
        f"In {values.name}, {values.isin(changes).sum():,} values differ from others only in case or a full "
        "stop, and were read as those."
    )
    return values.map(changes).fillna(values)


def _part(file: SourceFile) -> str:
    part = str(file_name(file.options.get("file", "women")))
    if not re.fullmatch("[a-z][a-z0-9_]*", part):
        raise file.refusal(
            f"--set file={part} is not a name for a file", "Use a word such as women or children"
        )
    return part


DESCRIBED_READER = Reader(
    "household",
    "Any household survey's records, as the settings describe them, with --country and --year.",
    recognises,
    read,
    settings_used,
    (*OPTIONS, "file"),
)
