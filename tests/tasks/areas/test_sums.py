import duckdb
import pandas as pd
import pytest

from healthcov.tasks.areas.sums import MONTH_BITS_MACRO, sum_over_areas

PARENTS = {"North": "KEN", "South": "KEN", "A": "North", "B": "North", "C": "South", "D": "South"}
SIZES = {"A": 10, "B": 20, "C": 30, "D": 40}


def summed(rows, changes=None, **options):
    """`rows` are (area, year, value), and may go on with the first month and the number of months that came."""
    areas = pd.DataFrame({"area_id": ["KEN", *PARENTS], "parent_area_id": [None, *PARENTS.values()]})
    areas = areas.assign(country="KEN", area=areas["area_id"], area_level=[0, 1, 1, 2, 2, 2, 2])
    areas = areas.assign(is_placed=True, is_defined=True, valid_from=pd.NA, valid_to=pd.NA)
    for (area, column), value in (changes or {}).items():
        areas.loc[areas["area"] == area, column] = value
    sql = duckdb.connect().execute(MONTH_BITS_MACRO)
    sql.register("areas", areas.astype({"valid_from": "Int64", "valid_to": "Int64"}))
    columns = ["area_id", "year", "value", "month", "month_count"]
    sql.register("given", pd.DataFrame([(*row, 1, 12)[:5] for row in rows], columns=columns))
    parts = "select *, 'KEN' as country, month_bits(month, month_count) as months from given"
    found = sum_over_areas(sql, "found", parts, **options).df().set_index(["area_id", "year"])
    return found.assign(lacking=found["lacking"].map(list))


def whole(year, but="", times=1):
    return [(area, year, times * size) for area, size in SIZES.items() if area not in but]


def facts(row):
    return row.value, row.share, row.is_whole, row.lacking


def test_a_whole_is_the_sum_of_its_parts():
    found = summed(whole(2022))

    assert facts(found.loc["KEN", 2022]) == (100, 1, True, [])
    assert found.loc[("North", 2022), ["value", "months", "is_sum"]].tolist() == [30, 12, True]


@pytest.mark.parametrize("blank", [[], [("D", 2023, None)]])
def test_a_silent_area_weighs_what_it_does_in_other_years_whatever_the_trend(blank):
    found = summed([*whole(2022), *whole(2023, but="D", times=3), *blank])

    assert facts(found.loc["KEN", 2023]) == (180, pytest.approx(0.6, abs=1e-5), False, ["D"])
    assert facts(found.loc["North", 2023]) == (90, 1, True, [])


def test_an_area_whose_figures_are_in_its_neighbours_does_not_lower_the_share():
    found = summed([*whole(2022, but="CD", times=0.9), ("C", 2022, 0.9 * 70), *whole(2023)]).loc["KEN", 2022]

    assert (*facts(found), list(found.absorbed_ids)) == (pytest.approx(90), 1, False, ["D"], ["D"])


def test_an_area_that_never_came_weighs_by_its_size_or_as_the_others_do():
    sizes = "select 'KEN' as country, unnest(['A', 'B', 'C', 'D']) as area_id, unnest([1, 2, 3, 4]) as size"

    assert summed(whole(2022, but="D"), sizes=sizes).loc["KEN", 2022].share == pytest.approx(0.6, abs=1e-5)
    assert summed(whole(2022, but="D")).loc["South", 2022].share == 0.5


def test_the_highest_area_that_gave_nothing_is_named():
    assert summed(whole(2022, but="BCD")).loc["KEN", 2022].lacking == ["B", "South"]


@pytest.mark.parametrize("change", [{("D", "valid_to"): 2022}, {("D", "valid_from"): 2024}])
def test_an_area_is_due_only_while_it_exists(change):
    assert facts(summed([*whole(2022), *whole(2023, but="D")], change).loc["KEN", 2023]) == (60, 1, True, [])


def test_an_area_that_has_ended_counts_only_where_every_row_does():
    ended = {("D", "valid_to"): 2021}

    assert summed(whole(2022), ended).loc["KEN", 2022].value == 60
    assert summed(whole(2022), ended, adds_all=True).loc["KEN", 2022].value == 100


def test_months_that_some_areas_lack_lower_the_share_and_months_that_all_lack_do_not():
    half = [(area, 2022, size / 2, 1, 6) for area, size in SIZES.items()]

    some, every = summed([*whole(2022, but="D"), half[3]]).loc["KEN", 2022], summed(half).loc["KEN", 2022]

    assert (some.months, *facts(some)) == (12, 80, pytest.approx(0.8, abs=1e-5), False, [])
    assert (every.months, *facts(every)) == (6, 50, 1, True, [])


def test_a_parents_own_figure_is_whole_and_its_parts_are_kept_beside_it():
    rows = [*whole(2022, but="D"), ("South", 2022, 75)]

    found = summed(rows)

    assert facts(found.loc["KEN", 2022]) == (105, 1, True, [])
    assert (found.loc["South", 2022].parts_value, list(found.loc["South", 2022].parts_lacking)) == (30, ["D"])
    assert facts(summed(rows, adds_all=True).loc["KEN", 2022]) == (135, 1, True, [])


def test_an_area_that_is_not_due_lowers_the_share_only_by_a_blank_of_its_own():
    due = "select 'KEN' as country, unnest(['North', 'South']) as area_id"

    assert facts(summed([*whole(2022), *whole(2023, but="D")], due=due).loc["KEN", 2023]) == (60, 1, True, [])
    blank = summed([*whole(2022), *whole(2023, but="D"), ("D", 2023, None)], due=due).loc["KEN", 2023]
    assert facts(blank) == (60, pytest.approx(0.6, abs=1e-5), True, [])


def test_an_unplaced_name_is_left_out_unless_it_may_stand_for_an_area():
    stray = {("South", "is_placed"): False}
    rows = [("A", 2022, 10), ("South", 2022, 20)]

    assert summed(rows, stray).loc["KEN", 2022].value == 10
    assert summed(rows, stray, with_unplaced=True).loc[("KEN", 2022), ["value", "gaps"]].tolist() == [30, 0]


def test_no_parts_give_no_rows():
    assert summed([]).empty
