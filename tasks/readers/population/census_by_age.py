"""Census sheets with ages down the rows and areas across the columns, often in a block for each region."""

import re
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from ....schemas.tables.population_inputs import CENSUS
from ...common.countries import country_code
from ...common.text import cell_text, fold
from ..contract import Batch, SourceFile
from ..table import parse_cells, peek, read_grid
from .fields import AGE_FIELD, age_group_code

_AGE_HEADERS = set(map(fold, AGE_FIELD.headers))
_REGION_TOTAL = re.compile(r"(.+?),? total|total (.+)", re.IGNORECASE)
_NOT_PLACES = {"male", "female", "population", "year"}


def has_areas_across(file: SourceFile, sheet: str | None) -> bool:
    """Such a table names its first column of figures as a total: `Northern Total`."""
    head = peek(file).head(sheet)
    start = next((at for at, row in enumerate(head) if row and fold(cell_text(row[0])) in _AGE_HEADERS), None)
    names = [] if start is None else [cell_text(row[1]) for row in head[start : start + 3] if len(row) > 2]
    return any((region := _region_of(name)) and fold(region) not in _NOT_PLACES for name in names)


def read_areas_across(file: SourceFile) -> Iterator[Batch]:
    if file.country is None or file.year is None:
        raise file.refusal("the sheet has no column for the country or the year", "Give --country and --year")
    sheet = peek(file).sheet().name
    frame = _long_rows(file, sheet).assign(country=file.country, year=file.year)
    for column in ("area", "parent"):
        is_nation = frame[column].map(lambda name: country_code(str(name), file.settings) == file.country)
        frame[column] = frame[column].mask(is_nation, "")
    yield Batch(CENSUS, frame, sheet)


def ages_of_known_areas(file: SourceFile, known: pd.DataFrame) -> Iterator[Batch]:
    """Ages from a workbook's other sheets, for areas that its main table gave only totals for.

    A column is tied to an area and a year by its total, since the sheets spell names differently.
    A sheet with any column that cannot be tied is left out.
    """
    if "age_group" in known or "area" not in known:
        return
    totals = known[known["sex"].fillna("all") == "all"] if "sex" in known else known
    totals = totals.drop_duplicates("population", keep=False).set_index("population")
    place = [name for name in ("country", "area", "parent", "year") if name in totals]
    sheets = [sheet.name for sheet in peek(file).chosen_sheets() if has_areas_across(file, sheet.name)]
    covered: set[float] = set()
    for sheet in sheets:
        trial = replace(file, faults=[])
        rows = _long_rows(trial, sheet)
        is_total = rows["age_group"] == "all"
        total = rows["population"].where(is_total).groupby([rows["area"], rows["parent"]]).transform("first")
        if trial.faults or not total.isin(totals.index).all():
            continue
        tied = rows.assign(**{name: total.map(totals[name]) for name in place})
        if "parent" not in place:
            tied = tied.drop(columns="parent")
        file.note(f"Age groups were read from sheet {sheet!r}, whose totals equal the main table's.")
        yield Batch(CENSUS, tied[~is_total & ~total.isin(covered)], sheet)
        covered.update(total)


def _long_rows(file: SourceFile, sheet: str | None) -> pd.DataFrame:
    grid = read_grid(file, sheet)
    labels = grid[0].map(cell_text)
    blocks = labels.map(lambda label: fold(str(label)) in _AGE_HEADERS).cumsum()
    frames = []
    for _, block in grid[blocks > 0].groupby(blocks):
        has_age = labels[block.index].map(age_group_code).notna()
        heading = block[~has_age.cummax()]
        body = block[has_age.cummax() & block.iloc[:, 1:].notna().any(axis=1)]
        names = heading.iloc[:, 1:].dropna(how="all").iloc[-1].dropna().map(cell_text)
        region = _region_of(names.iloc[0]) or ""
        ages = parse_cells(file, body[0], AGE_FIELD.but(required=True), "Age group", sheet)
        for position, name in names.items():
            area, parent = (region, "") if region and position == names.index[0] else (name, region)
            persons = parse_cells(file, body[position], "count", name, sheet)
            columns = {"area": area, "parent": parent, "age_group": ages, "population": persons}
            frames.append(pd.DataFrame(columns | {"source_row": body.index, "source_column": name}))
    return pd.concat(frames, ignore_index=True).dropna(subset="age_group")


def _region_of(name: str) -> str | None:
    match = _REGION_TOTAL.fullmatch(name)
    return match and (match[1] or match[2])
