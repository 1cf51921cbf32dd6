"""`prorated_best_ages`, on synthetic censuses."""

import pytest

BEST = "prorated_best_ages"


def young_and_old(ages, rest):
    return {"Young": {ages: 300_000, rest: 700_000}, "Old": {ages: 100_000, rest: 900_000}}


def totals(**persons):
    return {area: {"all": number} for area, number in persons.items()}


@pytest.mark.parametrize(
    ("ages", "rest", "words"),
    [("0", "1+", "children under 1"), ("0-2", "3+", "ages 0-2"), ("0-14", "15+", "ages 0-14")],
)
def test_any_child_ages_share_out_births_beside_the_guides_choice(estimated, ages, rest, words):
    found = estimated({2020: young_and_old(ages, rest)})
    ours, guides = found.series("Young", BEST).loc[2021], found.series("Young").loc[2021]
    assert ours["value"] == pytest.approx(75_000)
    assert f"by {words} in the census of 2020" in ours["reason"]
    assert found.series("Young", BEST, "surviving_infants").loc[2021, "value"] == pytest.approx(71_250)
    assert (guides["method"], guides["value"]) == ("prorated_population", pytest.approx(50_000))
    assert "no census by age" not in guides["reason"]


def test_the_youngest_range_that_every_area_has_is_taken(estimated):
    census = {"A": {"0": 90, "1-4": 110, "5-9": 100, "10+": 700}, "B": {"0-9": 100, "10+": 900}}
    row = estimated({2020: census}).series("A", BEST).loc[2020]
    assert row["value"] == pytest.approx(75_000)
    assert "ages 0-9" in row["reason"]


def test_a_range_with_nobody_in_an_area_gives_way_to_a_wider_one(estimated):
    census = {"A": {"0": 30, "1-2": 60, "3+": 900}, "B": {"0": 0, "1-2": 10, "3+": 900}}
    assert estimated({2020: census}).series("B", BEST).loc[2020, "value"] == pytest.approx(10_000)


def test_a_census_of_children_alone_stands_in_for_the_guide(estimated):
    row = estimated({2020: {"A": {"0": 300}, "B": {"0": 100}}}).series("A").loc[2022]
    assert (row["method"], row["value"]) == (BEST, pytest.approx(75_000))


@pytest.mark.parametrize("census", [young_and_old("0-4", "5+"), totals(Young=3000, Old=1000)])
def test_there_are_no_rows_where_they_would_repeat_the_guides(estimated, census):
    assert BEST not in set(estimated({2020: census}).rows["method"])


def test_past_15_years_the_figure_goes_on_flagged_and_wider(estimated):
    found = estimated({2007: young_and_old("0-4", "5+")})
    ours, guides = found.series("Young", BEST), found.series("Young")
    assert list(ours.index) == list(guides.index) == list(range(2002, 2028))
    assert list(guides.loc[2022:2023, "method"]) == ["prorated_under5", BEST]
    assert list(ours["value"]) == pytest.approx([75_000] * 26)
    assert ours.loc[2027, "width"] > ours.loc[2023, "width"] > ours.loc[2022, "width"]
    assert list(ours.index[ours["reason"].str.contains("figure is rough")]) == list(range(2023, 2028))
    assert list(found.findings("census_age")["period"]) == ["2023-2027"]
    assert found.findings("area_births").empty


def test_half_of_the_trend_in_total_population_is_carried_on(estimated):
    later = {"A": {"0": 100, "1+": 3900}, "B": {"0": 100, "1+": 5900}}
    row = estimated({2000: totals(A=2000, B=8000), 2010: later}).series("A", BEST).loc[2020]
    a, b = 1 + 0.5 * (0.4 - 0.2) / 0.4, 1 + 0.5 * (0.6 - 0.8) / 0.6
    assert row["value"] == pytest.approx(100_000 * a / (a + b))
    assert "50% of the trend in total population since the census of 2000" in row["reason"]


def test_two_near_censuses_move_a_share_by_no_more_than_the_change_between_them(estimated):
    found = estimated({2009: totals(A=48, B=52), 2010: totals(A=50, B=50)})
    assert found.series("A", BEST).loc[2025, "value"] == pytest.approx(52_000)


def test_the_series_runs_straight_to_a_later_census_with_other_ages(estimated):
    later = {"Young": {"0": 550, "1+": 9450}, "Old": {"0": 450, "1+": 9550}}
    found = estimated({1995: young_and_old("0-14", "15+"), 2015: later})
    births = found.series("Young", BEST).loc[1995:2015, "value"]
    assert list(births) == pytest.approx(range(75_000, 54_000, -1000))
    assert found.findings("census_age").empty


def test_a_census_of_totals_borrows_the_ages_of_the_one_before(estimated):
    found = estimated({2010: young_and_old("0-4", "5+"), 2020: totals(Young=1_000_000, Old=3_000_000)})
    row = found.series("Young", BEST).loc[2020]
    assert row["value"] == pytest.approx(50_000)
    assert "proportion of ages 0-4 in the census of 2010" in row["reason"]


def test_districts_add_up_to_their_regions_figure_by_the_same_ages(estimated):
    census = {"a": {"0": 30, "1+": 970}, "b": {"0": 30, "1+": 970}, "c": {"0": 20, "1+": 1980}}
    parents = {"N": "XEX", "S": "XEX", "a": "N", "b": "N", "c": "S"}
    found = estimated({2020: census}, parents=parents)
    births = {area: found.series(area, BEST).loc[2021, "value"] for area in parents}
    assert births == pytest.approx({"N": 75_000, "S": 25_000, "a": 37_500, "b": 37_500, "c": 25_000})
    assert found.series("a").loc[2021, "value"] == pytest.approx(25_000)


def test_one_small_new_area_leaves_the_others_their_trend(estimated):
    found = estimated({2000: totals(Up=5e6, Flat=15e6), 2010: totals(Up=10e6, Flat=15e6, Isle=2000)})
    assert found.series("Up").loc[2020, "value"] == pytest.approx(55_000, rel=1e-3)
    assert found.series("Up", BEST).loc[2020, "value"] == pytest.approx(47_500, rel=1e-3)
    assert "no trend of its own" in found.series("Isle").loc[2020, "reason"]
    assert set(found.findings("share_drift")["area_id"]) == {"Up", "Flat"}


def test_an_unstated_split_is_not_carried_on_as_a_trend(estimated):
    found = estimated({2000: totals(Cut=5000, Other=5000), 2010: totals(Cut=3000, New=2000, Other=5000)})
    for method in (None, BEST):
        births = found.series("Cut", method)
        assert list(births.loc[[2009, 2020], "value"]) == pytest.approx([50_000, 30_000])
        assert "its change is left out" in births.loc[2020, "reason"]
    assert "no trend is carried on" in found.findings("boundary_change")["message"].item()


def test_areas_without_births_are_named_with_all_their_years(estimated):
    births = [{"area_id": area, "year": 2012, "source": "crvs", "births": 50_000} for area in "AB"]
    assert list(estimated(tables={"births": births}).findings("area_births")["period"]) == ["2023-2027"]
