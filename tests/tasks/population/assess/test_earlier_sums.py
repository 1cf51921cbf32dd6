"""Targets of areas that are only part of their parent. The country, XEX, is synthetic."""

import pandas as pd
import pytest

from healthcov.schemas.settings.population import PopulationSettings
from healthcov.tasks.population.assess.checklist import assess_targets
from healthcov.tasks.population.improve.targets import estimate_targets
from healthcov.tasks.population.inputs import PopulationInputs

PARENTS = {"XEX": None, "A": "XEX", "B": "XEX", "A1": "A", "A2": "A", "B1": "B", "B2": "B"}


def programme(areas, lacking=()):
    cells = [(area, year) for area in areas for year in (2023, 2024, 2025)]
    rows = pd.DataFrame([cell for cell in cells if cell not in lacking], columns=["area_id", "year"])
    return rows.assign(country="XEX", vaccine="bcg", target=1000, doses=900)


def births(count):
    rows = pd.DataFrame({"year": [2023, 2024, 2025]})
    return rows.assign(country="XEX", births=count, source="projection", base_year=2020)


@pytest.mark.parametrize("lacking", [["B2"], ["A2", "B2"]])
def test_a_year_that_lacks_districts_is_told_in_full_and_is_no_base_for_growth(lacking):
    areas = pd.DataFrame({"area_id": list(PARENTS), "parent_area_id": list(PARENTS.values())})
    areas = areas.assign(country="XEX", area=areas["area_id"], area_level=[0, 1, 1, 2, 2, 2, 2])
    tables = {
        "areas": areas.assign(is_placed=True, is_defined=True),
        "programme": programme(["A1", "A2", "B1", "B2"], [(area, 2024) for area in lacking]),
        "births": births(4000),
    }
    inputs = PopulationInputs(tables, PopulationSettings(), 2025)
    checks = assess_targets(inputs, estimate_targets(inputs).rows).checks
    nation = checks[(checks["area_id"] == "XEX") & (checks["subject"] == "births")]
    said = nation.set_index(["check_name", "year"])["message"]
    came, names = f"{4000 - 1000 * len(lacking):,}", ", ".join(lacking)

    assert "flag" not in set(checks.loc[checks["check_name"] == "growth_rate", "status"])
    assert f"add up to {came}, against" in said["subnational_sum", 2024]
    assert f"{came} the year before, but only one of the two years has {names}." in said["summed_areas", 2025]


@pytest.mark.parametrize(("nation", "reconciled"), [(8000, set()), (2200, {2100, 1050})])
def test_the_targets_of_a_few_areas_are_not_reconciled_with_the_nations_births(nation, reconciled):
    tables = {"programme": programme(["A", "B"]), "births": births(nation)}
    rows = estimate_targets(PopulationInputs(tables, PopulationSettings(), 2025)).rows

    assert (
        set(rows.loc[(rows["method"] == "reconciled") & (rows["target"] == "births"), "value"]) == reconciled
    )
