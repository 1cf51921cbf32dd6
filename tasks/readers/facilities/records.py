"""A facility survey's files: an SPA's as published, or any table of records that the settings describe."""

import re
from collections.abc import Iterator

import pandas as pd

from ....schemas.conditions import ConditionError, calculate, columns_of
from ....schemas.settings import Settings
from ....schemas.settings.effective_coverage import FacilitySurveySettings
from ....schemas.tables.effective_coverage import FACILITY_FILES, FACILITY_LABELS, FACILITY_REGIONS
from ...areas.names import name_key
from ...effective_coverage.crosswalk.tracers import tracer_columns
from ...effective_coverage.facility_design import as_code, as_codes, design_faults, interviewed, records_name
from ...effective_coverage.spa import LAYOUTS, spa_file, with_defaults
from ..contract import Batch, Reader, Records, SourceFile
from ..surveys.dhs_countries import dhs_country
from ..table import peek, read_records

RECORD_FORMATS = ("csv", "workbook", "stata", "spss")
OWN_CALENDAR = ("ETH", "NPL")  # whose files may give a year that only looks Gregorian
EARLIEST_YEAR = 1990
PARTS = ("facilities", "providers")
KEPT_WHOLE = 300  # columns; of a wider file, only those that the settings or their draft can use are read
DESIGN_WORDS = re.compile(
    r"weight|poids|ponder|r[eé]gion|provinc|d[eé]part|strat|facility.?type|type of facility|authority|owner"
)


def recognises(file: SourceFile) -> bool:
    look = peek(file)
    if look.format not in RECORD_FORMATS:
        return False
    if spa_file(look.columns):
        return True
    settings = file.settings.facility_surveys.get(f"{file.country}-{file.year}")
    described = _item_columns(settings, "facilities") if settings else frozenset()
    return bool(described) and described <= set(look.columns)


def read(file: SourceFile) -> Iterator[Batch | Records]:
    layout, part = _layout_and_part(file)
    country, year = _survey_of(file, is_spa=layout in LAYOUTS)
    given = file.settings.facility_surveys.get(f"{country}-{year}", FacilitySurveySettings())
    settings = with_defaults(given, layout, peek(file).columns)
    records = read_records(file, _columns_to_keep(file, settings, part))
    if records.empty:
        raise file.refusal("it has no rows of data", "Check that it is the right file")
    file.note(f"Read as the {part} of facility survey {country}-{year}.")

    survey = {"country": country, "year": year, "source_row": int(records["source_row"].iloc[0])}
    description = {"part": part, "layout": layout, "file_name": file.name}
    yield Batch(FACILITY_FILES, pd.DataFrame([survey | description]))
    yield Records(records_name(country, year, part), country, records)
    if labels := _labels(file, list(records.columns)):
        frame = pd.DataFrame(labels, columns=["variable", "code", "label"])
        yield Batch(FACILITY_LABELS, frame.assign(part=part, **survey))
    if part == "providers":
        return
    try:
        facilities = interviewed(settings, records)
        file.faults.extend(design_faults(settings, facilities))
        regions = _regions(file, settings, facilities)
    except ConditionError as error:
        # The file is sound, and is read again once the settings are mended.
        file.note(f"[facility_surveys.{country}-{year}] does not fit this file: {error}.")
        return
    if left_out := len(records) - len(facilities):
        file.note(f"{left_out} of {len(records)} facilities were not interviewed, and are left out.")
    if not regions.empty:
        yield Batch(FACILITY_REGIONS, regions.assign(country=country, year=year))


def _layout_and_part(file: SourceFile) -> tuple[str, str]:
    look = peek(file)
    if look.format not in RECORD_FORMATS:
        raise file.refusal("it is not a table of records", "Give a Stata, SPSS, CSV or Excel file")
    spa = spa_file(look.columns)
    part = file.options.get("records", spa[1] if spa else "facilities")
    if "records" not in file.options and part == "clients":
        raise file.refusal(
            "it holds an SPA's observations of clients, which healthcov does not use",
            "Ingest the facility inventory (FC) and the provider file (PV)",
        )
    if part not in PARTS:
        raise file.refusal(f"--set records={part} is not known", f"Use {' or '.join(PARTS)}")
    if {"caseid", "hhid"} & set(look.columns) and {"v000", "hv000"} & set(look.columns):
        raise file.refusal("it is a DHS household survey's file, not a facility survey's", "Leave out --kind")
    return spa[0].name if spa else "other", part


def _item_columns(settings: FacilitySurveySettings, part: str) -> frozenset[str]:
    services = settings.services.values()
    if part == "providers":
        return columns_of(condition for service in services for condition in service.provider_items.values())
    conditions = [text for service in services for text in (service.offered, *service.items.values())]
    return columns_of([*conditions, *settings.types.values()])


def _columns_to_keep(file: SourceFile, settings: FacilitySurveySettings, part: str) -> list[str]:
    look = peek(file)
    if len(look.columns) <= KEPT_WHOLE:
        return list(look.columns)
    design = [settings.interviewed, settings.weight, settings.area, settings.cluster, settings.stratum_size]
    needed = {
        *_item_columns(settings, part),
        *columns_of([*design, *(settings.strata or ())]),
        *(name.lower() for name in (settings.facility_id, settings.provider_facility_id) if name),
        *(name for layout in LAYOUTS.values() for name in layout.columns),
        *tracer_columns(),
    }
    return [
        name
        for name in look.columns
        if name in needed or DESIGN_WORDS.search(f"{name} {look.variable_labels.get(name) or ''}".lower())
    ]


def _labels(file: SourceFile, columns: list[str]) -> list[tuple[str, str, str]]:
    look = peek(file)
    labels = [(name, "", look.variable_labels.get(name)) for name in columns]
    for name in columns:
        labels += [(name, as_code(code), text) for code, text in look.value_labels.get(name, {}).items()]
    return list({(name, code): (name, code, text) for name, code, text in reversed(labels) if text}.values())


def _regions(file: SourceFile, settings: FacilitySurveySettings, facilities: pd.DataFrame) -> pd.DataFrame:
    if not settings.area:
        return pd.DataFrame()
    # A formula of columns has values of its own, which a column's labels would misname.
    labelled = peek(file).value_labels.get(settings.area.strip().strip('"').lower(), {})
    labels = {as_code(code): text.strip() for code, text in labelled.items()}
    renamed = {name_key(region): area for region, area in settings.regions.items()}
    codes = as_codes(calculate(settings.area, facilities))
    rows, used = [], set()
    for code, row in facilities["source_row"].groupby(codes).min().drop("", errors="ignore").items():
        label = labels.get(str(code)) or str(code)
        keys = [key for key in (name_key(str(code)), name_key(label)) if key in renamed]
        used.update(keys)
        area = renamed[keys[0]] if keys else label
        rows.append({"area": area, "code": code, "label": label, "source_row": row})
    if unused := [region for region in settings.regions if name_key(region) not in used]:
        file.note(f"`regions` in the settings lists {', '.join(unused)}, which no facility is in.")
    return pd.DataFrame(rows)


def _settings_used(settings: Settings) -> object:
    return {name: survey.model_dump() for name, survey in settings.facility_surveys.items()}


def _survey_of(file: SourceFile, is_spa: bool) -> tuple[str, int]:
    """What the user said; else what an SPA's file says of itself."""
    country = file.country or (_spa_country(file) if is_spa else None)
    year = file.year or (_spa_year(file) if is_spa and country not in OWN_CALENDAR else None)
    if country and year:
        return country, year
    lacking = [
        (what, option)
        for what, option, value in (("country", "--country ISO3", country), ("year", "--year YEAR", year))
        if not value
    ]
    raise file.refusal(
        f"it is a facility survey's file, and does not say its {' or '.join(what for what, _ in lacking)}",
        f"Add {' '.join(option for _, option in lacking)}; the year is the first of fieldwork",
    )


def _spa_country(file: SourceFile) -> str | None:
    """DHS's two letters start the recode's v000, and the name of every file as downloaded."""
    phase = read_records(file, ["v000", "w000"], row_limit=1).drop(columns="source_row")
    named = re.match(r"([A-Z]{2})(FC|PV)\w\w(FL|DT|SV)S[PR]\.", peek(file).name.upper())
    letters = str(phase.iloc[0, 0]).strip()[:2] if phase.size else named[1] if named else None
    return dhs_country(letters) if letters else None


def _spa_year(file: SourceFile) -> int | None:
    if "year" not in peek(file).columns:
        return None
    years = pd.Series(pd.to_numeric(read_records(file, ["year"])["year"], errors="coerce"))
    years = years[years.between(EARLIEST_YEAR, 2100)]
    return int(years.min()) if len(years) else None


FACILITY_READER = Reader(
    "facility",
    "A facility survey: an SPA's inventory or provider file, or records that the settings describe.",
    recognises,
    read,
    _settings_used,
    options=("records",),
)
