"""DHIS2's data value sets, as JSON or CSV: the values as they were entered."""

from collections.abc import Iterator, Mapping

import pandas as pd

from ....schemas.errors import Fault
from ...hmis.series.elements import DEFAULT_COMBO
from ..contract import Batch, SourceFile
from ..table import Field, Layout, matches, parse_cells, read_table
from .country import dhis2_country
from .json_files import as_texts, json_numbers, json_object, listed_objects, record_non_numbers
from .values import MOST_FAULTS, ValueWriter, holds, recoded

AGGREGATED = "[aggregated]"
KEYS = {
    "element": "dataElement",
    "period": "period",
    "area": "orgUnit",
    "option_combo": "categoryOptionCombo",
    "attribute": "attributeOptionCombo",
    "value": "value",
    "stored_by": "storedBy",
    "deleted": "deleted",
}

LAYOUT = Layout(
    "dhis2",
    "A DHIS2 data value set.",
    (
        Field("element", aliases=("dataelement", "data element uid")),
        Field("period"),
        Field("area", aliases=("orgunit", "organisation unit", "org unit uid")),
        Field(
            "option_combo", aliases=("categoryoptioncombo", "catoptcombo", "catoptioncombo"), required=False
        ),
        Field(
            "attribute", aliases=("attributeoptioncombo", "attroptcombo", "attroptioncombo"), required=False
        ),
        Field("value", blank=True),
        Field("stored_by", required=False),
        Field("last_updated", "raw", ("timestamp",), required=False),
        Field("deleted", required=False),
    ),
    one_of=(("attribute", "stored_by", "last_updated"),),
)


def is_data_values_table(file: SourceFile) -> bool:
    return matches(file, LAYOUT)


def read_data_values_table(file: SourceFile) -> Iterator[Batch]:
    writer = ValueWriter(file)
    for rows in read_table(file, LAYOUT):
        texts = rows.frame["value"]
        is_figure = holds(texts, lambda text: set(text) <= set("0123456789+-.,eE \xa0\u202f'"))
        frame = _of_numeric_elements(file, rows.frame, is_figure & texts.notna() & ~holds(texts, _is_date))
        cells = frame["value"].set_axis(frame["source_row"])
        numbers = parse_cells(file, cells, "number", column=rows.headers["value"], sheet=rows.sheet)
        frame = frame.assign(value=numbers.reindex(cells.index).to_numpy())
        yield from _batches(writer, frame, rows.sheet, rows.headers)


def is_data_values_json(file: SourceFile) -> bool:
    return "dataValues" in json_object(file)


def read_data_values_json(file: SourceFile) -> Iterator[Batch]:
    content = json_object(file)
    entries = listed_objects(file, content["dataValues"], "dataValues")
    if not entries:
        return
    # What all the values share may stand once, at the top.
    frame = as_texts(
        pd.DataFrame(
            {name: [entry.get(key, content.get(key)) for entry in entries] for name, key in KEYS.items()},
            dtype=object,
        )
    )
    frame["source_row"] = frame.index
    for name in ("element", "area"):
        lacking = frame.index[frame[name].eq("")][:MOST_FAULTS]
        file.faults += [Fault("is empty", "Download it again", None, row, KEYS[name]) for row in lacking]
    numbers = json_numbers(frame["value"])
    frame = _of_numeric_elements(file, frame, numbers.notna())
    record_non_numbers(file, frame["value"], numbers)
    yield from _batches(ValueWriter(file), frame.assign(value=numbers), None, KEYS)


def _is_date(text: str) -> bool:
    return text[1:].count("-") > 1


def _of_numeric_elements(file: SourceFile, frame: pd.DataFrame, is_number: pd.Series) -> pd.DataFrame:
    """A form also has ticks, dates and remarks. An element that holds no number at all is one of those."""
    is_filled = holds(frame["value"], bool)
    elements = frame["element"]
    others = sorted(set(elements[is_filled & ~is_number].unique()) - set(elements[is_number].unique()))
    if others:
        file.note(f"Data elements that hold no numbers were left out: {', '.join(others)}.")
    return frame[~elements.isin(others)] if others else frame


def _batches(
    writer: ValueWriter, frame: pd.DataFrame, sheet: str | None, headers: Mapping[str, str]
) -> Iterator[Batch]:
    given = frame.reindex(columns=["option_combo", "attribute", "stored_by", "deleted"])
    is_sum = holds(given["stored_by"], AGGREGATED.__eq__)
    # Among entered values a blank combo is the default one, a part like any other; in a sum it is the total.
    default = "" if is_sum.any() else DEFAULT_COMBO
    frame = frame.assign(
        country=dhis2_country(writer.file),
        option_combo=recoded(given["option_combo"], lambda combo: combo or default),
        breakdown=recoded(
            given["attribute"], lambda combo: f"ao={combo or default}" if combo or default else ""
        ),
        origin=pd.Categorical.from_codes(is_sum.astype("int8"), pd.Index(["entered", "analytics"])),
        is_deleted=holds(given["deleted"], lambda text: text.lower() in ("true", "1")),
    )
    yield from writer.dhis2(frame, sheet, headers)
