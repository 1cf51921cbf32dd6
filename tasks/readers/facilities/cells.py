"""The `cells` layout: published coverage and readiness by area and facility type."""

from typing import Literal

import pandas as pd

from ....schemas.settings import Settings
from ....schemas.tables.effective_coverage import CELLS
from ...areas.names import name_key
from ..contract import Batch, SourceFile
from ..table import (
    AREA_FIELD,
    COUNTRY_FIELD,
    PARENT_FIELD,
    YEAR_FIELD,
    Field,
    Layout,
    Rows,
    plain_reader,
    read_whole,
)


def _figure(name: str, type_: Literal["share", "count"], example: str, required: bool = False) -> Field:
    description = CELLS.column(name).description
    return Field(name, type_, required=required, blank=True, description=description, example=example)


LAYOUT = Layout(
    "cells",
    CELLS.description,
    (
        COUNTRY_FIELD,
        YEAR_FIELD,
        Field("indicator", "indicator", description="The service whose coverage is given.", example="anc4"),
        AREA_FIELD,
        PARENT_FIELD,
        Field("facility_type", "code", description="The type of facility.", example="hospital"),
        Field("measure", "code", required=False, description="The measure of readiness.", example="score"),
        _figure("area_share", "share", "0.4"),
        _figure("coverage", "share", "0.25", required=True),
        _figure("coverage_n", "count", "600"),
        _figure("coverage_se", "share", ""),
        _figure("readiness", "share", "0.8", required=True),
        _figure("readiness_n", "count", "20"),
        _figure("readiness_se", "share", ""),
    ),
    one_of=(("coverage_n", "coverage_se"), ("readiness_n", "readiness_se")),
)


def read(file: SourceFile) -> list[Batch]:
    rows = read_whole(file, LAYOUT)
    frame = rows.frame.reindex(columns=list(dict.fromkeys([*rows.frame.columns, *CELLS.names])))
    for name, default in (("area", ""), ("parent", ""), ("measure", "readiness")):
        frame[name] = frame[name].astype("str").fillna("").replace("", default)
    _check_figures(file, rows, frame)
    _check_areas(file, rows, frame)
    is_total, is_national = frame["facility_type"] == "all", frame["area"] == ""
    if is_total.any() and not is_total.all():
        file.note("Beside other facility types, the rows for the type `all` are not used: totals are summed.")
    if (is_national & frame["coverage"].notna()).any() and not is_national.all():
        file.note("Beside an indicator's areas, the nation's rows give only the readiness that is borrowed.")
    for figure in ("coverage", "readiness"):
        # Filled in here, so that a corrected figure never keeps the standard error of an earlier file.
        share, n = frame[figure].where(frame[figure].between(0, 1)), frame[f"{figure}_n"]
        frame[f"{figure}_se"] = frame[f"{figure}_se"].fillna((share * (1 - share) / n.where(n >= 1)) ** 0.5)
    return [rows.batch(CELLS, frame)]


def _check_figures(file: SourceFile, rows: Rows, frame: pd.DataFrame) -> None:
    for figure in ("coverage", "readiness"):
        n, se = frame[f"{figure}_n"], frame[f"{figure}_se"]
        unsure = frame[figure].notna() & ~(n >= 1) & se.isna()
        remedy = f"Give {figure}_n or {figure}_se, which its interval needs"
        rows.fault(file, unsure, figure, "it has neither a sample size nor a standard error", remedy)


def _check_areas(file: SourceFile, rows: Rows, frame: pd.DataFrame) -> None:
    if frame.empty:
        return
    places = frame.assign(area=frame["area"].map(name_key), parent=frame["parent"].map(name_key))
    keys = ["country", "year", "indicator", "measure", "area", "parent"]
    share = places.groupby(keys)["area_share"]
    rows.fault(
        file,
        frame["area_share"].notna() & (share.transform("max") - share.transform("min") > 1e-9),
        "area_share",
        "it differs between the rows of one area",
        "Give the area's share of the nation's people in need in each of its rows",
    )
    counted = ~places.duplicated([*keys, "facility_type"]) & (frame["facility_type"] != "all")
    total = (
        places.assign(coverage=frame["coverage"].where(counted)).groupby(keys)["coverage"].transform("sum")
    )
    tolerance = frame["country"].map(lambda country: _tolerance(file.settings.for_country(str(country))))
    rows.fault(
        file,
        counted & (total > 1 + tolerance + 1e-9),
        "coverage",
        "the area's facility types add up to more than 1",
        "Give each as a share of all the area's people in need, counting a person under one type only",
    )


def _tolerance(settings: Settings) -> float:
    return settings.effective_coverage.share_tolerance


def _settings_used(settings: Settings) -> object:
    countries = {country: _tolerance(settings.for_country(country)) for country in settings.countries}
    return [
        _tolerance(settings),
        {c: value for c, value in countries.items() if value != _tolerance(settings)},
    ]


CELLS_READER = plain_reader(LAYOUT, read=read, settings_used=_settings_used)
