"""The demo's monthly HMIS counts by district, in the three forms in which a ministry meets them."""

import json
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd

from . import faults
from .files import DemoFile, write_csv
from .geography import COUNTRY, COUNTRY_NAME, DISTRICTS, OLD_NAMES, REGION_OF, REGIONS
from .truth import LAST_DATA_YEAR, Truth, at, logistic

FIRST_YEAR = 2020
MONTHS = [(year, month) for year in range(FIRST_YEAR, LAST_DATA_YEAR + 1) for month in range(1, 13)]
NAMES = [OLD_NAMES.get(name, name) for name in DISTRICTS]
PEOPLE_PER_FACILITY = 11_000
SILENT_FACILITY_VOLUME = 0.25  # Relative to one that reports; Countdown to 2030's default.

COUNTDOWN_NAMES = {"facility_delivery": "Instdelivery", "dtp1": "Penta1", "dtp3": "Penta3"}
COUNTDOWN_NAMES |= {"mcv1": "Measles1", "mcv2": "Measles2"}
COUNTDOWN_FORMS = ("ANC", "Instdelivery", "Vacc")
UNREBASED_SHARE = 0.88

# The first export came before these months' measles doses were all entered. A DHIS2 extract revises them.
REVISED_INDICATOR, REVISED_MONTHS, SHARE_ENTERED = "mcv2", 3, 0.6
DATA_ELEMENT = ("xeMeasles02", "MR second dose, children 15-23 months")


def write_hmis(truth: Truth, folder: Path, rng: np.random.Generator) -> list[DemoFile]:
    expected, received = _reports(truth, rng)
    seen = 1 / (1 + SILENT_FACILITY_VOLUME * (expected / received - 1))
    years, months = np.array(MONTHS).T
    season = (1 + 0.04 * np.sin(2 * np.pi * months / 12)) / 12
    columns = {"expected_reports": expected, "received_reports": received}
    for indicator in truth.coverage:
        mean = truth.served(indicator)[:, at(years)] * season * seen * rng.uniform(0.95, 1.05, seen.shape)
        columns[indicator] = _with_faults(indicator, rng.poisson(mean).astype(float))
    places = pd.DataFrame(
        [(name, *month) for name in NAMES for month in MONTHS], columns=["area", "year", "month"]
    )
    counts = places.assign(
        **{name: pd.array(cells.ravel(), dtype="Int64") for name, cells in columns.items()}
    )
    is_first_year = counts["year"] == FIRST_YEAR
    is_revised = (counts["year"] == LAST_DATA_YEAR) & (counts["month"] > 12 - REVISED_MONTHS)
    return [
        _countdown_workbook(truth, counts[is_first_year], folder / "countdown-2020.xlsx"),
        _plain_export(truth, counts[~is_first_year], is_revised, folder / "hmis-monthly.csv"),
        _dhis2_extract(counts[is_revised], folder / "dhis2-analytics.json"),
    ]


def _reports(truth: Truth, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Reports expected and received, by district and month. Reporting improves over the years."""
    facilities = np.rint(truth.population[:, at(LAST_DATA_YEAR)] / PEOPLE_PER_FACILITY).astype(int)
    expected = np.repeat(facilities[:, None], len(MONTHS), axis=1)
    rate = logistic(rng.normal(2.9, 0.35, (len(DISTRICTS), 1)) + np.linspace(0, 0.8, len(MONTHS)))
    rate[_cells(faults.REPORTING_COLLAPSE)] = 0.35
    return expected, np.maximum(rng.binomial(expected, rate), 1)


def _with_faults(indicator: str, counts: np.ndarray) -> np.ndarray:
    if indicator == faults.EXTRA_DIGIT.subject:
        counts[_cells(faults.EXTRA_DIGIT)] *= 10
    if indicator == faults.BLANK_MONTHS.subject:
        counts[_cells(faults.BLANK_MONTHS)] = np.nan
    return counts


def _cells(fault: faults.PlantedFault) -> tuple[int, list[int]]:
    return DISTRICTS.index(fault.area), [MONTHS.index((fault.year, month)) for month in fault.months]


def _plain_export(truth: Truth, counts: pd.DataFrame, is_revised: pd.Series, path: Path) -> DemoFile:
    entered = counts[REVISED_INDICATOR]
    counts = counts.assign(
        country=COUNTRY,
        period=[f"{year}-{month:02}" for year, month in zip(counts["year"], counts["month"], strict=True)],
        **{REVISED_INDICATOR: entered.mask(is_revised, (entered * SHARE_ENTERED).round().astype("Int64"))},
    )
    reports = ["expected_reports", "received_reports"]
    rows = counts.melt(["country", "area", "period", *reports], list(truth.coverage), "indicator")
    return DemoFile(
        write_csv(rows[["country", "area", "period", "indicator", "value", *reports]], path), "hmis"
    )


def _countdown_workbook(truth: Truth, counts: pd.DataFrame, path: Path) -> DemoFile:
    """The first year's counts, and the population figures of all years."""
    counts = counts.rename(columns={"area": "district"})
    key = counts[["district", "year", "month"]]
    rate = (100 * counts["received_reports"] / counts["expected_reports"]).round(1)
    figures = {"expected": counts["expected_reports"], "received": counts["received_reports"], "rate": rate}
    sheets = {
        "Admin_data": pd.DataFrame(
            {"district": NAMES, "first_admin_level": np.array(REGIONS)[REGION_OF], "country": COUNTRY_NAME}
        ),
        "Population_data": _population(truth),
        "Reporting_completeness": key.assign(
            **{
                f"{form}_reporting_{name}": cells
                for form in COUNTDOWN_FORMS
                for name, cells in figures.items()
            }
        ),
        "Service_data_1": key.join(counts[list(truth.coverage)].rename(columns=COUNTDOWN_NAMES)),
    }
    with pd.ExcelWriter(path, engine="xlsxwriter") as writer:
        writer.book.set_properties({"created": datetime(2026, 1, 1)})  # pyright: ignore[reportAttributeAccessIssue]
        for name, rows in sheets.items():
            rows.to_excel(writer, sheet_name=name, index=False)
    return DemoFile(path, "countdown")


def _population(truth: Truth) -> pd.DataFrame:
    """Births are the national birth rate times each district's population."""
    years = np.arange(FIRST_YEAR, LAST_DATA_YEAR + 1)
    true = truth.population[:, at(years)]
    population = true * np.where(years < faults.POPULATION_BREAK.year, UNREBASED_SHARE, 1)
    births = population * truth.births[:, at(years)].sum(axis=0) / true.sum(axis=0)
    index = pd.MultiIndex.from_product([NAMES, years], names=["district", "year"])
    figures = {"Total_Population": population.ravel(), "Live_births": births.ravel()}
    return pd.DataFrame(figures, index).round().astype(int).reset_index()


def _dhis2_extract(counts: pd.DataFrame, path: Path) -> DemoFile:
    """An answer of DHIS2's analytics API. healthcov.toml says which indicator its data element is."""
    element, element_name = DATA_ELEMENT
    ids = {name: f"xeDistric{number:02}" for number, name in enumerate(NAMES, 1)}
    rows = [
        [element, f"{year}{month:02}", ids[area], str(count)]
        for area, year, month, count in counts[["area", "year", "month", REVISED_INDICATOR]].to_numpy()
    ]
    items = {element: {"name": element_name}} | {unit: {"name": name} for name, unit in ids.items()}
    answer = {
        "headers": [{"name": name} for name in ("dx", "pe", "ou", "value")],
        "metaData": {"items": items},
        "rows": rows,
    }
    path.write_bytes(json.dumps(answer).encode())
    return DemoFile(path, "dhis2", COUNTRY)
