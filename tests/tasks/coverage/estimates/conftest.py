import json
from types import SimpleNamespace

import pandas as pd
import pytest

from healthcov.schemas.settings import Settings
from healthcov.schemas.settings.coverage import CoverageSettings
from healthcov.tasks.coverage.estimates.evidence import Tables, each_country
from healthcov.tasks.coverage.estimates.model import fit_country
from healthcov.tasks.coverage.estimates.rows import columns_of
from healthcov.tasks.coverage.targets.groups import target_groups

NATION = "XEX"
YEARS = range(1990, 2027)


def survey(indicator, year, share, area=NATION, n=2000, source="DHS"):
    """`year` is that of the service."""
    return {
        **{"country": NATION, "area_id": area, "indicator": indicator, "estimate": share},
        **{"year": year + 1, "reference_year": year, "survey_id": f"XEX-{year + 1}"},
        **{"effective_n": n, "source": source, "is_partial": False},
    }


def counts(indicators, ratios, area=NATION, size=10_000, basis="hmis / census"):
    """`ratios` are by year."""
    return [
        {"country": NATION, "area_id": area, "indicator": indicator, "year": year, "months": 12}
        | {"ratio": ratio, "count": ratio * size, "basis": basis}
        for indicator in indicators.split()
        for year, ratio in ratios.items()
    ]


def _square(column):
    corners = [(column, 0), (column + 1, 0), (column + 1, 1), (column, 1), (column, 0)]
    return json.dumps({"type": "Polygon", "coordinates": [corners]})


def tables(surveys=(), counts=(), areas=None, in_a_row=False):
    """`areas` maps each to its children, or is a list of the nation's. The lowest have 10,000 infants each."""
    below = areas if isinstance(areas, dict) else {NATION: list(areas or ())}
    places = [(NATION, None, 0)]
    for area, _, level in places:
        places += [(child, area, level + 1) for child in below.get(area, ())]

    def size(area):
        return sum(map(size, below.get(area, ()))) or 10_000

    rows = pd.DataFrame(places, columns=["area_id", "parent_area_id", "area_level"])
    shapes = [(NATION, area, _square(at)) for at, area in enumerate(below[NATION]) if in_a_row]
    targets = [
        (NATION, area, year, target, size(area))
        for area in rows["area_id"]
        for year in YEARS
        for target in ("births", "surviving_infants")
    ]
    return Tables(
        areas=rows.assign(country=NATION, is_placed=True, valid_from=float("nan"), valid_to=float("nan")),
        surveys=pd.DataFrame(list(surveys), columns=list(survey("", 0, 0))),
        counts=pd.DataFrame(list(counts), columns=list(SAMPLE_COUNT)),
        targets=pd.DataFrame(targets, columns=["country", "area_id", "year", "target", "value"]),
        boundaries=pd.DataFrame(shapes, columns=["country", "area_id", "geometry"]),
        groups=target_groups(Settings()),
    )


SAMPLE_COUNT = counts("dtp3", {2020: 1})[0]


def estimates(*evidence, settings=None, **more):
    given, settings = tables(*evidence, **more), CoverageSettings(**settings or {})
    (country,) = each_country(given, 2026, settings)
    rows = pd.DataFrame(columns_of(fit_country(country, settings), given.groups, settings))
    return rows.set_index(["area_id", "indicator", "year"]).sort_index()


@pytest.fixture(scope="session")
def make():
    """Synthetic evidence, and the estimates from it by area, indicator and year."""
    return SimpleNamespace(survey=survey, counts=counts, tables=tables, estimates=estimates)
