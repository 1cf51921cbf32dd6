"""Sources that hold only some of a parent's areas."""

import pytest

FERTILE = [f"{age}-{age + 4}" for age in range(15, 50, 5)]


def test_the_children_of_some_areas_do_not_share_out_the_whole_nation(estimated):
    some = {"all": 300_000, "0": 10_000, "1-4": 40_000}
    found = estimated({2020: {"XEX": {"all": 3_000_000}, "A": some, "B": some}})
    rows = found.rows[(found.rows["area_id"] == "A") & (found.rows["target"] == "births")]

    assert rows["value"].tolist() == pytest.approx([10_000] * len(rows))
    assert "its figures of 2020 lack some of the parent's areas" in found.series("A").loc[2020, "reason"]


def test_a_region_with_some_of_its_districts_children_has_no_share_by_children(estimated):
    areas = {"North": {"all": 1000}, "N1": {"all": 200, "0-4": 30}, "South": {"all": 1000, "0-4": 150}}
    found = estimated({2020: areas}, parents={"North": "XEX", "South": "XEX", "N1": "North"})

    assert [found.series(area).loc[2020, "value"] for area in ("North", "South", "N1")] == pytest.approx(
        [50_000, 50_000, 10_000]
    )


@pytest.mark.parametrize(
    ("other", "has_projection"), [({}, True), ({"B": 900}, False), ({"XEX": 1800}, False)]
)
def test_the_women_of_some_areas_are_not_the_nations(estimated, other, has_projection):
    groups = ["10-14", *FERTILE, "50-54"]
    census = [{"area_id": "A", "sex": "female", "age_group": ages, "population": 30} for ages in groups]
    census += [
        {"area_id": area, "sex": "all", "age_group": "all", "population": persons}
        for area, persons in ({"A": 900} | other).items()
    ]
    rates = [
        {"year": 2020, "rate": rate, "age_group": ages, "value": 100}
        for rate, given in (("asfr", FERTILE), ("lx", groups))
        for ages in given
    ]
    tables = {"census": [row | {"year": 2020} for row in census], "rates": rates}
    births = estimated(tables=tables, has_wpp=False).series("XEX", "abbreviated_projection")["value"]

    assert births.head(1).tolist() == pytest.approx([21] if has_projection else [])


def test_births_scaled_far_up_to_their_parent_say_so(estimated):
    births = [{"area_id": area, "year": 2020, "source": "crvs", "births": 30_000} for area in "AB"]
    births.append({"area_id": "XEX", "year": 2020, "source": "crvs", "births": 100_000})
    row = estimated(tables={"births": births}).series("A").loc[2020]

    assert "add up to 60,000, 40.0% below that figure: if it leaves some out" in row["reason"]


def test_shares_by_a_census_far_under_wpp_say_so(estimated):
    wpp = [
        {"year": 2020, "revision": 2024, "series": series, "value": value}
        for series, value in (("births", 100_000), ("population", 3_000_000))
    ]
    found = estimated({2020: {"A": {"all": 200_000}, "B": {"all": 100_000}}}, {"wpp": wpp}, has_wpp=False)

    assert "300,000 persons, 90.0% below WPP's 3,000,000" in found.series("A").loc[2020, "reason"]
    assert "300,000 persons, 90.0% below WPP's 3,000,000" in found.findings("census_total")["message"].item()


def test_a_merged_area_does_not_get_the_share_of_one_of_its_parts(estimated):
    census = {2020: {"XEX": {"all": 1000}, "A": {"all": 300}, "C": {"all": 400}}}
    merger = {"year": 2022, "before": ["A", "B"], "after": ["AB"]}
    found = estimated(census, parents=dict.fromkeys(["A", "B", "C", "AB"], "XEX"), boundary_changes=[merger])

    assert found.series("AB").empty
    assert found.series("C").loc[2022, "value"] == pytest.approx(40_000)
