"""Census tables, plain or as statistical offices publish them."""

import re
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from ....schemas.tables.core import AREA_DEFINITIONS
from ....schemas.tables.population_inputs import CENSUS
from ...common.countries import country_code
from ...common.text import fold
from ..contract import Batch, SourceFile
from ..table import (
    AREA_FIELD,
    COUNTRY_FIELD,
    PARENT_FIELD,
    YEAR_FIELD,
    Field,
    Layout,
    headers_of,
    matching_headers,
    peek,
    plain_reader,
    read_whole,
)
from . import nesting
from .areas import CODE_FIELD
from .census_by_age import ages_of_known_areas, has_areas_across, read_areas_across
from .fields import AGE_FIELD, SEX_FIELD

# A table with more columns than these beside a census's is about something else.
_MOST_OTHER_COLUMNS = 6
# Denominators for health services have a total population too, beside these.
_OTHER_GROUPS = re.compile("births|naissances|under1|1549")
# Track20's numbers of women.
_TRACK20_HEADERS = {"region", "year", "pop", ""}

CENSUS_LAYOUT = Layout(
    "census",
    "A census: one row per area, year, sex and age group.",
    (
        COUNTRY_FIELD,
        AREA_FIELD.but(aliases=("region and district", "region/district", "région et district")),
        PARENT_FIELD,
        CODE_FIELD.but(description="The area's code, by which boundaries and other files can name it."),
        YEAR_FIELD.but(aliases=("census year", "année du recensement"), example="2019"),
        SEX_FIELD,
        AGE_FIELD,
        Field(
            "population",
            "count",
            aliases=("total population", "population totale", "pop", "effectif", "habitants"),
            blank=True,
            description="Persons counted.",
            example="77000",
        ),
    ),
    across=("year", "sex", "age_group", "population"),
    without=(
        "variant",
        *("vaccine", "vaccin", "antigen", "antigène"),
        *("indicator", "indicateur"),
        "period",
        "marital_status",
        "is_in_union",
        "women",
        "quintile",
    ),
)


def is_census(file: SourceFile) -> bool:
    for header in matching_headers(file, CENSUS_LAYOUT):
        others = [fold(header.titles[at]) for at in header.unused]
        is_track20 = set(map(fold, header.titles)) <= _TRACK20_HEADERS and not header.spread
        if (
            len(others) <= _MOST_OTHER_COLUMNS
            and not any(map(_OTHER_GROUPS.search, others))
            and not is_track20
        ):
            return True
    return False


def read_census(file: SourceFile) -> Iterator[Batch]:
    file = replace(file, country=file.country or _country_at_the_top(file))
    if len(peek(file).chosen_sheets()) == 1 and has_areas_across(file, peek(file).sheet().name):
        yield from read_areas_across(file)
        return
    rows = read_whole(file, CENSUS_LAYOUT)
    frame = nesting.with_parents(file, rows.frame, "population", ("year", "sex", "age_group"))
    yield rows.batch(CENSUS, frame)
    yield from ages_of_known_areas(file, frame)
    if "code" in frame and "area" in frame:
        yield rows.batch(AREA_DEFINITIONS, _coded_areas(frame))


def _country_at_the_top(file: SourceFile) -> str | None:
    """A published table has no column for the country, but opens with the country's own row."""
    for header in headers_of(file, CENSUS_LAYOUT):
        if "area" in header.columns and "country" not in header.columns and header.spread:
            below = header.sheet.head[header.row + 1 - header.sheet.first_row :]
            name = next((row[header.columns["area"]] for row in below if row[header.columns["area"]]), None)
            if isinstance(name, str) and len(name) > 3 and (code := country_code(name, file.settings)):
                file.note(f"The country is taken from the first row, {name!r}.")
                return code
    return None


def _coded_areas(frame: pd.DataFrame) -> pd.DataFrame:
    """The latest census's codes, since codes are reused when areas change."""
    coded = frame[(frame["area"] != "") & frame["code"].notna()]
    coded = coded[coded["year"] == coded.groupby("country")["year"].transform("max")]
    return coded.drop_duplicates([name for name in ("country", "area", "parent", "code") if name in coded])


READERS = (plain_reader(CENSUS_LAYOUT, read=read_census, recognises=is_census, options=(nesting.OPTION,)),)
