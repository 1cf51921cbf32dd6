"""The tables of the World Bank's FASTR: counts by facility, and the published estimates that go with them."""

from collections.abc import Iterator

import pandas as pd

from ....schemas.tables.hmis_inputs import PUBLISHED_ESTIMATES
from ...common.indicators import known_indicator
from ...common.text import slug
from ..contract import Batch, SourceFile
from ..references.rows import reference_batch, revisions_in
from ..table import Field, Layout, matches, read_table, read_whole
from .country import dhis2_country
from .definitions import Units
from .values import ValueWriter, recoded

LEVELS = [f"admin_area_{level}" for level in range(1, 5)]
MODELLED_SOURCES = ("wuenic", "unwpp")
OWN_NAMES = {"delivery": "facility_delivery", "iptp1": "ipt1", "iptp2": "ipt2", "iptp3": "ipt3"}

COUNTS = Layout(
    "fastr",
    "FASTR's counts by facility and month.",
    (
        Field("facility_id"),
        *(Field(level, required=level == LEVELS[0]) for level in LEVELS),
        Field("indicator_common_id"),
        Field("period_id"),
        Field("count", "count", blank=True),
    ),
)
ESTIMATES = Layout(
    "estimates",
    "FASTR's table of survey results and UN estimates.",
    (
        Field("admin_area_1", "country"),
        Field("admin_area_2", "area"),
        Field("year", "year"),
        Field("indicator_id", required=False),
        Field("indicator_common_id"),
        Field("survey_value", "number", blank=True),
        Field("source"),
        Field("source_detail", required=False),
    ),
)


def is_counts(file: SourceFile) -> bool:
    return matches(file, COUNTS)


def read_counts(file: SourceFile) -> Iterator[Batch]:
    writer, units, seen = ValueWriter(file), None, set()
    for rows in read_table(file, COUNTS):
        levels = [level for level in LEVELS if level in rows.frame]
        places = rows.frame.drop_duplicates([*levels, "facility_id"])
        for place in places.to_dict("records"):
            path = tuple(
                name for key in (*levels, "facility_id") if isinstance(name := place[key], str) and name
            )
            units = units or Units(dhis2_country(file, path[0]))
            if path not in seen:
                seen.add(path)
                units.add_by_path(place["source_row"], path, path[-1])
        names = {
            "facility_id": "area",
            "indicator_common_id": "element",
            "period_id": "period",
            "count": "value",
        }
        if units:
            renamed = rows.renamed(names)
            yield from writer.typed(renamed.frame.assign(country=units.country), rows.sheet, renamed.headers)
    if units:
        yield from units.batches()


def is_estimates(file: SourceFile) -> bool:
    return matches(file, ESTIMATES)


def _indicator(name: str) -> str:
    return known_indicator(name) or OWN_NAMES.get(slug(name), slug(name))


def read_estimates(file: SourceFile) -> Iterator[Batch]:
    names = {"admin_area_1": "country", "admin_area_2": "area", "survey_value": "value"}
    rows = read_whole(file, ESTIMATES).renamed(names)
    frame = rows.frame
    # Some of the UN's figures carry a survey's name as their source.
    detail = frame.get("source_detail", pd.Series("", index=frame.index)).fillna("")
    is_modelled = frame["source"].str.lower().isin(MODELLED_SOURCES) | detail.str.contains(
        "Population Prospects"
    )
    frame = frame.assign(
        indicator=_with_early_measles_apart(file, frame, recoded(frame["indicator_common_id"], _indicator)),
        is_survey=~is_modelled,
        survey=detail.mask(detail == "", frame["source"]),
    )
    file.note(
        "Of these figures, the surveys' coverage and mortality are used. For WPP, ingest the UN's own file."
    )
    yield Batch(PUBLISHED_ESTIMATES, frame, rows.sheet, rows.headers)
    wuenic = frame.assign(source="wuenic", estimate=frame["value"], revision=revisions_in(detail))
    yield reference_batch(file, rows, wuenic[frame["source"].str.lower() == "wuenic"])


def _with_early_measles_apart(file: SourceFile, frame: pd.DataFrame, codes: pd.Series) -> pd.Series:
    """The DHS's doses in the first year of life are near the whole for infant vaccines, but not for measles."""
    ids = frame.reindex(columns=["indicator_id"])["indicator_id"].astype("str").fillna("")
    codes = codes.astype("str")
    is_early = ids.str.upper().str.startswith("CH_VAC1_")
    is_measles = is_early & codes.str.startswith("mcv")
    if is_early.any():
        file.note(
            "Its CH_VAC1 figures count doses in the first year of life only, so they run low. Those of measles "
            "are not used. A report's figures, as `survey_results`, take the others' place."
        )
    return codes.mask(is_measles, codes + "_first_year")
