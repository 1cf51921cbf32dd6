"""A step's tables as facility surveys and hierarchies."""

import pandas as pd

from ...schemas.settings.effective_coverage import FacilitySurveySettings
from ...schemas.tables.core import AREAS
from ...schemas.tables.effective_coverage import FACILITY_FILES, FACILITY_REGIONS
from ..common.step import StepInputs
from .facilities import FacilityFiles, FacilityRegion
from .facility_design import records_name
from .regions import Areas
from .spa import with_defaults

FACILITY_INPUTS = (FACILITY_FILES, FACILITY_REGIONS)


def load_facility_files(inputs: StepInputs) -> list[FacilityFiles]:
    """The surveys that have a facility file, by country and year."""
    files, regions = inputs.frame(FACILITY_FILES), inputs.frame(FACILITY_REGIONS)
    sources = {(row["country"], row["year"], row["part"]): row for row in files.to_dict("records")}

    def records(country: str, year: int, part: str) -> pd.DataFrame:
        return inputs.records(sources[country, year, part]["source_id"], records_name(country, year, part))

    surveys = []
    for (country, year, part), file in sources.items():
        if part != "facilities":
            continue
        facilities = records(country, year, part)
        providers = records(country, year, "providers") if (country, year, "providers") in sources else None
        given = inputs.settings.facility_surveys.get(f"{country}-{year}", FacilitySurveySettings())
        settings = with_defaults(given, file["layout"], facilities.columns)
        own = (regions["country"] == country) & (regions["year"] == year)
        codes = _region_codes(regions[own & (regions["source_id"] == file["source_id"])])
        surveys.append(
            FacilityFiles(
                country, year, settings, facilities, providers, file["layout"], codes, file["source_id"]
            )
        )
    return surveys


def load_areas(inputs: StepInputs) -> Areas:
    areas = inputs.frame(AREAS).set_index("area_id")
    parents = areas["parent_area_id"].dropna()
    return Areas(
        dict(zip(areas.index, areas["area"], strict=True)), dict(zip(parents.index, parents, strict=True))
    )


def _region_codes(rows: pd.DataFrame) -> dict[str, FacilityRegion]:
    codes = {}
    for area_id, own in rows[rows["area_id"] != rows["country"]].groupby("area_id"):
        codes |= dict.fromkeys(own["code"], FacilityRegion(str(area_id), (*own["label"], *own["code"])))
    return codes
