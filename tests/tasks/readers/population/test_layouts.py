import json

import pytest

from healthcov.schemas.errors import InputError

WPP = "LocID,ISO3_code,Variant,Time,Births,IMR\n900,,Medium,2020,135000.5,28\n"
WPP += "404,KEN,Medium,2020,1450.25,31.5\n"


def test_wpp_keeps_countries_and_the_medium_variant_in_persons(load):
    loaded = load(WPP + "404,KEN,High,2020,1600,31.5\n", name="WPP2024_Indicators.csv")
    rows = loaded.rows("country", "year", "revision", "series", "value", "source_row")
    assert rows == [("KEN", 2020, 2024, "births", 1_450_250, 3), ("KEN", 2020, 2024, "imr", 31.5, 3)]


def test_wpp_revision_is_never_made_up(load):
    assert load(WPP).rows("revision")[0] == (0,)
    assert "--set revision=" in load(WPP).notes
    assert load(WPP, options={"revision": "2022"}).rows("revision")[0] == (2022,)


def test_wpp_in_persons_is_not_multiplied(load, refusal):
    in_persons = WPP.replace("1450.25", "1450250")
    assert "--set unit=persons" in refusal(in_persons)
    assert load(in_persons, options={"unit": "persons"}).rows("value")[0] == (1_450_250,)


def test_wpp_periods_are_spread_over_calendar_years(load):
    loaded = load("LocID,Variant,Time,Births\n404,Medium,2010-2015,5000\n404,Medium,2015-2020,6000\n")
    births = dict(loaded.rows("year", "value"))
    assert [births[year] for year in (2014, 2015, 2016)] == [1_000_000, 1_100_000, 1_200_000]
    assert set(loaded.rows("series")) == {("births_period",)}


def test_wpp_without_figures_says_why(refusal):
    assert "variant is 'High'" in refusal(WPP.replace("Medium", "High"))


def test_the_portal_gives_targets_from_admin_rows_alone(load):
    loaded = load(
        "GROUP,CODE,YEAR,ANTIGEN,COVERAGE_CATEGORY,TARGET_NUMBER,DOSES,COVERAGE\n"
        "COUNTRIES,KEN,2020,DTPCV3,WUENIC,999,888,89\nCOUNTRIES,KEN,2020,DTPCV3,ADMIN,100,91,91\n"
        "COUNTRIES,KEN,2019,DTPCV3,OFFICIAL,,,92\nWHO_REGIONS,AFR,2020,DTPCV3,WUENIC,5,4,72\n"
        "Exported: today\n"
    )
    rows = loaded.rows("year", "target", "coverage_pct", "wuenic_pct", "official_coverage_pct", "source_row")
    assert rows == [(2020, 100, 91, 89, None, 3), (2019, None, None, None, 92, 4)]


def test_coverage_typed_as_a_share(load):
    assert load("country,year,vaccine,target,doses,coverage\nKEN,2020,bcg,200,170,0.85\n").rows(
        "coverage_pct"
    ) == [(85,)]


@pytest.mark.parametrize("order", [1, -1])
def test_regions_among_their_districts_become_parents(load, order):
    lines = ["North,31", "A,10", "B,21", "South,77", "C,30", "D,40", "E,7", "Capital,5", "F,5"][::order]
    loaded = load("area,population\n" + "\n".join(lines), country="KEN", year=2019)
    parents = {"North": "", "A": "North", "B": "North", "South": "", "C": "South", "D": "South", "E": "South"}
    assert dict(loaded.rows("area", "parent")) == parents | {"Capital": "", "F": "Capital"}


def test_one_sum_by_chance_makes_no_region(load):
    loaded = load("area,population\nA,300\nB,100\nC,200\nD,50\nE,70\n", country="KEN", year=2019)
    assert set(loaded.rows("parent")) == {(None,)}


def test_census_with_sexes_across(load):
    loaded = load("Pays,Année,Région,District,Hommes,Femmes,Ensemble\nSN,2013,Thiès,Mbour,10,11,21\n")
    rows = loaded.rows("area", "parent", "sex", "population")
    assert rows == [("Mbour", "Thiès", sex, n) for sex, n in (("male", 10), ("female", 11), ("all", 21))]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        (
            "country,year,population,under 5,under 5 (%)\nKEN,2019,50,5,10\n",
            {(2019, None, 50), (2019, "0-4", 5)},
        ),
        ("country,age_group,2009,2019\nKEN,0-4,4,5\n", {(2009, "0-4", 4), (2019, "0-4", 5)}),
        ("Population at each census\ncountry,2009,2019\nKEN,40,50\n", {(2009, None, 40), (2019, None, 50)}),
    ],
)
def test_census_with_ages_or_years_across(load, text, rows):
    assert set(load(text).rows("year", "age_group", "population")) == rows


def test_areas_that_look_like_totals_or_blanks_are_kept(load, refusal):
    names = ["Nan", "Somme", "Totora", "Total Care Clinic"]
    text = "country,area,year,population\n" + "".join(f"THA,{name},2020,5\n" for name in [*names, "NA"])
    assert load(text).rows("area") == [(name,) for name in [*names, ""]]
    assert "row 2, column 'area': #REF! stands in place" in refusal(text.replace("Nan", "#REF!"))


def test_births(load, refusal):
    text = "country,year,births,source,completeness\nKEN,2018,9,État civil,85%\n"
    text += "KEN,2019,9,crvs,85\nKEN,2020,9,CRVS,0.85\n"
    assert load(text).rows("source", "completeness") == [("crvs", 0.85)] * 3
    assert "Use one of: crvs, projection, census" in refusal(text.replace("crvs", "guess"))


def test_a_per_cent_sign_in_the_header_does_not_shrink_shares(load):
    text = "country,year,births,source,completeness (%)\nKEN,2018,9,crvs,0.85\n"
    assert (
        load(text).rows("completeness") == load(text.replace("0.85", "85")).rows("completeness") == [(0.85,)]
    )


def test_rates(load, refusal):
    text = "country;year;rate;value\nKEN;2019,5;Growth rate;2,2%\nKEN;2020;TMI;35\n"
    assert load(text).rows("year", "rate", "value") == [(2019.5, "growth", 2.2), (2020, "imr", 35)]
    assert "per 1,000, not per cent" in refusal(text.replace("35", "3,5%"))
    assert load("country,rate,2019,2020\nKEN,cbr,28,27.5\n").rows("year", "value") == [
        (2019, 28),
        (2020, 27.5),
    ]


def test_areas_with_aliases(load, refusal):
    text = "country,area,parent,code,alias,valid_from,valid_to\nKEN,Nyanza,,,,,\n"
    text += "KEN,Kisumu,Nyanza,042,Kisumo | KSM,2013,\n"
    rows = load(text).rows("area", "parent", "code", "alias")
    assert rows[1:] == [("Kisumu", "Nyanza", "042", "Kisumo"), ("Kisumu", "Nyanza", "042", "KSM")]
    assert "row 3, column 'valid_to'" in refusal(text.replace("2013,", "2013,2010"))


def geojson(*properties, x=1):
    geometry = {"type": "Polygon", "coordinates": [[[x, 1], [2, 1], [2, 2], [x, 1]]]}
    features = [{"type": "Feature", "properties": own, "geometry": geometry} for own in properties]
    return json.dumps({"type": "FeatureCollection", "features": features})


@pytest.mark.parametrize(
    "keys", [("ADM0_EN", "ADM1_EN", "ADM2_EN", "ADM2_PCODE"), ("GID_0", "NAME_1", "NAME_2", "GID_2")]
)
def test_boundaries_as_publishers_name_them(load, keys):
    mbour, bakel = (
        dict(zip(keys, own, strict=True))
        for own in (("SEN", "Thiès", "Mbour", "S1"), ("SEN", "Tamba", "Bakel", "S2"))
    )
    loaded = load(geojson(mbour, bakel, mbour))
    assert loaded.rows("country", "parent", "area", "code") == [tuple(mbour.values()), tuple(bakel.values())]
    assert [json.loads(text)["type"] for (text,) in loaded.rows("geometry")] == ["MultiPolygon", "Polygon"]


def test_boundaries_refused(load, refusal):
    assert "EPSG:4326" in refusal(geojson({"name": "A"}, x=500_000), country="KEN")
    assert "--country" in refusal(geojson({"name": "A"}))
    assert "truncated" in refusal(geojson({"name": "A"})[:-9], country="KEN")
    assert "column.area=" in refusal(geojson({"label": "A"}), country="KEN")
    assert load(geojson({"label": "A"}), country="KEN", options={"column.area": "label"}).rows("area") == [
        ("A",)
    ]


def test_ingest_says_which_layout_a_file_nearly_has(make_project, tmp_path):
    path = tmp_path / "doses.csv"
    path.write_text("country,year,vaccine,target,dosse\nKEN,2020,bcg,10,9\n")
    with pytest.raises(
        InputError, match=r"looks like programme, but there is no column 'doses'.*column.doses=dosse"
    ):
        make_project().ingest([path])
