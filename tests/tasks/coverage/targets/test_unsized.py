"""Territories of which nothing tells the size. A country has two regions of four districts; `a0` is the odd one."""

import pytest

from .test_weighing import SERVICES, guide

SIZES = [10_000, 6000, 10_000, 14_000]
BIRTHS = {f"{region}{at}": size for region in "ab" for at, size in enumerate(SIZES)}
YEARS = (2022, 2023)
# The part of a0's children that are served in each year, or None without a row; and what else is true of it.
CASES = {
    "zero": ((0, 0), {}),
    "absent": ((None, None), {}),
    "stopped": ((1, 0), {}),
    "begun": ((None, 1), {}),
    "dissolved": ((0, 0), {"valid_to": 2021}),
    "facility": ((0, 0), {"is_territory": False}),
}


def country(name, served, facts):
    parents = {area: area[0] for area in BIRTHS} | {"a": name, "b": name}
    tables = {
        "areas": [{"area_id": name, "area_level": 0}]
        + [
            {"area_id": area, "area_level": len(area), "parent_area_id": parent}
            | {"valid_to": facts.get("valid_to") if area == "a0" else None}
            for area, parent in parents.items()
        ],
        "hmis_areas": [
            {"area_id": area, "is_territory": area != "a0" or facts.get("is_territory", True)}
            for area in parents
        ],
        "guide_targets": [row for year in YEARS for row in guide(name, "wpp", 80_000, year)],
        "service_counts": [],
    }
    for year, part in zip(YEARS, served, strict=True):
        counts = BIRTHS | {"a0": BIRTHS["a0"] * (part or 0)}
        counts |= {region: sum(counts[f"{region}{at}"] for at in range(4)) for region in "ab"}
        tables["service_counts"] += [
            {
                "area_id": area,
                "year": year,
                "indicator": code,
                "period": str(year),
                "adjusted": 0.95 * count * each,
            }
            | ({"is_partial": True, "share_present": 0.75} if area == "a" and name == "absent" else {})
            for area, count in counts.items()
            if area != "a0" or part is not None
            for code, each in SERVICES.items()
        ]
    return {table: [row | {"country": name} for row in rows] for table, rows in tables.items()}


@pytest.fixture(scope="module")
def tables(settle):
    countries = [country(name, *case) for name, case in CASES.items()]
    given = {table: [row for one in countries for row in one[table]] for table in countries[0]}
    return settle(until="target_population", **given)


def births(tables, name, year=2023):
    rows = tables["target_population"].query("country == @name and year == @year")
    return rows.query("is_preferred and target == 'births'").set_index("area_id")


def findings(tables, name):
    rows = tables["checks"].query("country == @name and check_name == 'area_size_unknown'")
    return rows[["area_id", "period", "status"]].to_numpy().tolist()


@pytest.mark.parametrize("name", ["zero", "absent", "stopped"])
def test_a_district_without_counts_keeps_its_children_and_so_does_its_region(tables, name):
    expected = BIRTHS | {"a": 40_000, "b": 40_000, name: 80_000}
    assert births(tables, name)["value"].to_dict() == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("name", ["zero", "absent"])
def test_a_guess_is_flagged_and_wider_than_the_range_of_its_siblings(tables, name):
    row = births(tables, name).loc["a0"]
    assert row["ci_low"] < 3000 and row["ci_high"] > 28_000
    assert row["reason"].startswith("A guess")
    assert findings(tables, name) == [["a0", "2022-2023", "flag"]]


@pytest.mark.parametrize("name", ["dissolved", "facility"])
def test_what_may_have_no_children_gets_no_guess(tables, name):
    assert "a0" not in births(tables, name).index
    assert findings(tables, name) == []


def test_a_district_that_may_be_new_gets_a_finding_and_no_guess(tables):
    assert "a0" not in births(tables, "begun", 2022).index
    assert findings(tables, "begun") == [["a0", "2022", "missing"]]
