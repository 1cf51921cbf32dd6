"""The real files, against single figures copied from them."""

import pytest


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [
        ("WPP2024_Demographic_Indicators_Medium.sample.csv", ("KEN", 2009, 2024, "births", "all"), 1_501_942),
        ("WPP2019_Period_Indicators_Medium.csv", ("AFG", 1987, 2019, "births_period", "all"), 3_006_757 / 5),
        (
            "WPP2019_FERT_F01_BIRTHS_BOTH_SEXES.xlsx",
            ("MDG", 1952, 2019, "births_period", "all"),
            1_058_186 / 5,
        ),
        (
            "WPP2022_FERT_F02_FERTILITY_RATES_BY_AGE_ESTIMATES.csv",
            ("ETH", 1990, 2022, "asfr", "15-19"),
            173.02,
        ),
        (
            "WPP2022_POP_F02_1_POPULATION_BY_AGE_BOTH_SEXES_ESTIMATES.csv",
            ("ETH", 1990, 2022, "population", "0-4"),
            9_420_000,
        ),
        ("dataportal-wpp2024-population-ages-0-4.csv", ("AFG", 2023, 2024, "population", "0"), 1_400_162),
        ("wpp2019-annual-relaid.csv", ("ABW", 1990, 2019, "infant_deaths", "all"), 25),
        ("wpp2022-gen-f01-relaid.xlsx", ("AFG", 2021, 2022, "imr", "all"), 44.687),
    ],
)
def test_wpp_layouts(load, shared, name, key, value):
    rows = load(shared / "data/wpp" / name).rows(
        "country", "year", "revision", "series", "age_group", "value"
    )
    assert [row[5] for row in rows if (*row[:4], row[4] or "all") == key] == [pytest.approx(value)]


def test_wpp_locations(load, shared):
    assert ("NAM", 516) in load(shared / "data/wpp/WPP2019_F01_LOCATIONS.xlsx").rows(
        "country", "location_code"
    )


def test_the_export_with_a_bad_header_is_refused(refusal, shared):
    message = refusal(shared / "data/wpp/dataportal-wpp2024-total-population-bad-header.csv")
    assert "the header has 41 names, but the rows have 27 cells" in message


def test_who_portal(load, shared):
    rows = load(shared / "data/epi/who-portal-dtp-coverage-2026.xlsx").rows(
        "country", "year", "vaccine", "target", "source_row"
    )
    assert ("AFG", 2024, "dtp3", 1_910_633, 2) in rows


def test_wuenics_targets_are_not_taken_for_the_programmes(load, shared):
    frame = load(shared / "data/epi/unicef-wuenic-2021rev.csv").tables["programme"]
    assert "target" not in frame
    assert frame["wuenic_pct"].iloc[0] == 84


def test_kenyas_census_and_boundaries_share_codes(load, shared):
    census = load(shared / "data/epi/kenya-census-2009-2019-county-age-sex-relaid.csv", country="KEN")
    boundaries = load(shared / "data/epi/kenya-counties.geojson", country="KEN")
    assert census.tables["census"].groupby("year")["population"].sum().to_dict() == {
        2009: 38_610_097,
        2019: 47_562_772,
    }
    assert sorted(census.rows("code", table="area_definitions")) == sorted(boundaries.rows("code"))


@pytest.mark.parametrize("given", [{}, {"country": "MWI", "year": 2018}, {"options": {"sheet": "A1"}}])
def test_malawis_regions_are_not_counted_twice(load, shared, given):
    census = load(shared / "data/epi/malawi-census-2018-series-a.xlsx", **given).tables["census"]
    totals = census.reindex(columns=[*{*census, "age_group"}]).query("sex == 'all' and age_group.isna()")
    districts = totals[totals["parent"] != ""].groupby("year")["population"]
    assert districts.sum().to_dict() == {2008: 13_029_498, 2018: 17_563_749}
    assert set(districts.size()) == {32}
    assert set(totals["parent"]) == {"", "Northern", "Central", "Southern"}


def test_malawis_ages_go_to_the_main_tables_areas(load, shared):
    path = shared / "data/epi/malawi-census-2018-series-a.xlsx"
    infants = load(path).tables["census"].query("age_group == '0'").set_index("area")["population"]
    # Sheet A6 spells it Nklhotakota.
    assert (infants["Nkhotakota"], infants[""], len(infants)) == (12_765, 522_802, 36)
    alone = load(path, kind="census", country="MWI", year=2018, options={"sheet": "A6"})
    assert ("Chitipa", "Northern", "0", 6_313) in alone.rows("area", "parent", "age_group", "population")
