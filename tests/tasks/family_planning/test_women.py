"""Numbers of women from parts."""

import duckdb
import pandas as pd
import pytest

from healthcov.schemas.settings.family_planning import FamilyPlanningSettings
from healthcov.tasks.common.wording.sentences import in_words
from healthcov.tasks.family_planning.women import women_of

DISTRICTS = ("A", "B", "C")


def women(given=(), routine=(), wpp=None, is_defined=True, named=DISTRICTS, valid_from=None):
    """The nation's women by group and year, and its findings. Rows of `given` are (area, women, number, file)."""
    sql = duckdb.connect()
    areas = pd.DataFrame({"area_id": ["KEN", *named]}).assign(
        country="KEN", is_placed=True, is_defined=is_defined
    )
    is_below = areas["area_id"] != "KEN"
    sql.register(
        "areas",
        areas.assign(
            area=areas["area_id"],
            area_level=is_below * 1,
            parent_area_id=areas["country"].where(is_below),
            valid_from=areas["area_id"].map(valid_from or {}).astype("Int64"),
            valid_to=9999,
        ),
    )
    tables = {
        "fp_population": (
            "area_id text, women text, population double, sequence int, year int default 2020",
            given,
        ),
        "hmis_population": ("area_id text, year int, women_15_49 double", routine),
        "wpp": (
            "year int, value double, revision int default 2024, series text default 'population', "
            "sex text default 'female', age_group text default '15-49'",
            [(year, wpp) for year in (2020, 2021) if wpp],
        ),
        "fp_services": ("area_id text", ()),
        "hmis_areas": ("area_id text, is_territory boolean", ()),
    }
    for name, (columns, rows) in tables.items():
        sql.execute(f"create table {name} ({columns}, country text default 'KEN')")
        for row in rows:
            filled = ", ".join(sql.table(name).columns[: len(row)])
            sql.execute(f"insert into {name} ({filled}) values ({', '.join('?' * len(row))})", row)
    rows, found = women_of(sql, ["KEN"], FamilyPlanningSettings())
    numbers = rows[rows["area_id"] == "KEN"].set_index(["women", "year"])["population"].to_dict()
    return numbers, dict(zip(found["check_name"], map(in_words, found["message"]), strict=True))


def districts(names, year=2020):
    return [(name, year, 100) for name in names]


def test_all_districts_make_the_nation_and_outrank_wpp():
    assert women(routine=districts("ABC"), wpp=330) == ({("all", 2020): 300}, {})
    assert women([(name, "all", 100, 1) for name in "ABC"]) == ({("all", 2020): 300}, {})


@pytest.mark.parametrize(
    "parts", [{"routine": districts("AB")}, {"given": [(name, "all", 100, 1) for name in "AB"]}]
)
def test_some_districts_do_not(parts):
    numbers, found = women(**parts)

    assert numbers == {}
    assert "lacking for C (2020), so the sum of the other areas, 200 in 2020" in found["fp_women_sum"]


def test_a_series_with_a_partial_year_gives_way_to_wpp_or_else_lacks_that_year():
    routine = [*districts("ABC"), *districts("AB", 2021)]

    numbers, found = women(routine=routine, wpp=330)

    assert numbers == {("all", 2020): 330, ("all", 2021): 330} and "those of WPP" in found["fp_women_sum"]
    assert women(routine=routine)[0] == {("all", 2020): 300}


def test_a_district_is_not_lacking_before_it_begins():
    routine = [*districts("AB"), *districts("ABC", 2021)]

    assert women(routine=routine, valid_from={"C": 2021}) == ({("all", 2020): 200, ("all", 2021): 300}, {})


def test_without_a_hierarchy_wpp_shows_that_districts_are_lacking():
    numbers, found = women(routine=districts("ABC"), wpp=400, is_defined=False)

    assert numbers["all", 2020] == 400 and "25.0% below the 400" in found["fp_women_sum"]
    assert women(routine=districts("A"), is_defined=False, named=["A"])[0] == {}


@pytest.mark.parametrize(("file", "expected"), [(1, [60, 40, 100]), (2, [120, 80, 200]), (3, [120, 80, 200])])
def test_the_later_of_all_women_and_their_groups_wins(file, expected):
    numbers, found = women(
        [("KEN", "married", 60, 2), ("KEN", "unmarried", 40, 2), ("KEN", "all", 200, file)]
    )

    assert [numbers[group, 2020] for group in ("married", "unmarried", "all")] == expected
    assert "add up to 100, but all women are 200" in found["fp_women_groups"]


@pytest.mark.parametrize(("file", "expected"), [(1, {("married", 2020): 60}), (3, {("all", 2020): 50})])
def test_one_group_cannot_exceed_the_total(file, expected):
    assert women([("KEN", "married", 60, 2), ("KEN", "all", 50, file)])[0] == expected


@pytest.mark.parametrize(
    ("file", "is_defined", "expected"), [(1, True, 300), (3, True, 400), (1, False, 400)]
)
def test_the_later_of_the_nation_and_its_districts_wins_if_they_are_all_of_it(file, is_defined, expected):
    given = [("KEN", "all", 400, file), *((name, "all", 100, 2) for name in "ABC")]

    numbers, found = women(given, is_defined=is_defined)

    assert numbers == {("all", 2020): expected}
    assert "own figure is 400 and its areas add up to 300" in found["fp_women_total"]
