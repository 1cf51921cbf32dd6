"""Blank cells, misspelt names and dropped digits, through ingest and refresh. All countries are synthetic."""

import pytest

INFANTS = "surviving_infants"
LACKING_C = ["XBL", "XSX", "XAG", "XRG", "XBI", "XPT", "XBC"]


def add_lacking(given):
    for country in (*LACKING_C, "XUF"):
        given.add("births", country, year=2021, births=240_000, source="crvs")
    for area in "AB":
        for country in ("XBL", "XSX", "XAG", "XUF"):
            given.add("census", country, area=area, year=2021, population=3_000_000)
        given.add("census", "XUF", area=area, year=2021, age_group="0-4", population=500_000)
        given.add("births", "XBI", area=area, year=2021, births=80_000, source="projection", base_year=2020)
        given.add("programme", "XPT", area=area, year=2021, vaccine="BCG", target=80_000)
        given.add("programme", "XBC", area=area, year=2021, vaccine="BCG", doses=80_000)
    given.add("census", "XBL", area="C", year=2021)
    given.add("census", "XSX", area="C", year=2021, sex="male", population=1_500_000)
    given.add("census", "XAG", area="C", year=2021, age_group="0-14", population=1_200_000)
    given.add("census", "XAG", area="C", year=2021, age_group="15+")
    given.add("census", "XUF", area="C", year=2021, population=3_000_000)
    given.add("births", "XBI", area="C", year=2021, source="projection", base_year=2020)
    for country in ("XPT", "XBC"):
        given.add("programme", country, area="C", year=2021, vaccine="DTP3", doses=70_000)
    for area, parent in (("A", ""), ("C", ""), ("C1", "C"), ("C2", "C")):
        given.add("areas", "XRG", area=area, parent=parent)
    for area, population in (("A", 3_000_000), ("C1", 1_000_000), ("C2", None)):
        given.add("census", "XRG", area=area, year=2021, population=population)


def add_districts(given):
    districts = {"Chitipa": "North", "Karonga": "North", "Blantyre": "South", "Zomba": "South"}
    for country in ("XMS", "XMT"):
        for area, parent in ({"North": "", "South": ""} | districts).items():
            given.add("areas", country, area=area, parent=parent)
    targets = {"Chitipa": 9000, "Karonga": 14_000, "Blantyre": 45_000, "Zomba": 32_000}
    for year in (2023, 2024):
        for area, target in targets.items():
            name = "Blantire" if (area, year) == ("Blantyre", 2024) else area
            doses = 2850 if (area, year) == ("Zomba", 2024) else target * 0.9
            given.add("programme", "XMS", area=name, year=year, vaccine="BCG", target=target, doses=doses)
            given.add("programme", "XTW", area=area, year=year, vaccine="BCG", target=target)
            if (area, year) != ("Karonga", 2024):
                given.add("programme", "XMT", area=name, year=year, vaccine="BCG", target=target)
    given.add("programme", "XTW", area="Blantire", year=2024, vaccine="BCG", target=45_000)

    given.add("births", "XIR", year=2021, births=240_000, source="crvs")
    given.add("rates", "XIR", year=2021, rate="imr", value=20)
    for area, parent in (("North", ""), ("Chitipa", "North"), ("Karonga", "North")):
        given.add("areas", "XIR", area=area, parent=parent)
    for area, births, infants in (("Chitipa", 9000, 8600), ("Karonga", 14_000, 13_400)):
        given.add("programme", "XIR", area=area, year=2021, vaccine="BCG", target=births)
        given.add("programme", "XIR", area=area, year=2021, vaccine="DTP3", target=infants)

    given.add("births", "XIF", year=2021, births=240_000, source="projection", base_year=2020)
    given.add("rates", "XIF", year=2021, rate="imr", value=50)
    for area, target in (("A", 50_000), ("B", 150_000)):
        given.add("programme", "XIF", area=area, year=2021, vaccine="DTP3", target=target)


def add_slips(given):
    for country in ("XZW", "XZN"):
        for year, births in ((2022, 640_000), (2023, 650_000), (2024, 66_000)):
            given.add("births", country, year=year, births=births, source="crvs")
    for year, births in ((2022, 40_000), (2023, 40_000), (2024, 4000)):
        given.add("births", "XZA", area="A", year=year, births=births, source="crvs")
        given.add("births", "XZA", area="B", year=year, births=200_000, source="crvs")
    given.add("programme", "XCP", year=2024, vaccine="BCG", target=1000, doses=900)
    given.add("births", "XZO", year=2024, births=66_000, source="crvs")
    given.add("births", "XZG", year=2024, births=660_000, source="crvs")
    given.add("rates", "XZG", year=2024, rate="growth", value=25)
    for country in ("XZW", "XZO", "XZG"):
        given.wpp(country, lambda year: 700_000, years=range(2020, 2101))


@pytest.fixture(scope="module")
def cases(files, make_project, refreshed):
    given = files()
    for add in (add_lacking, add_districts, add_slips):
        add(given)
    project = make_project()
    given.ingest(project)
    later = project.root / "later.csv"
    later.write_text("country,year,vaccine,target,doses,coverage\nXCP,2025,BCG,1000,900,90\n")
    project.ingest(later, kind="programme")
    return refreshed(project)


@pytest.mark.parametrize("country", LACKING_C)
def test_an_area_that_a_source_names_without_a_figure_is_not_zero(cases, country):
    rows = cases.rows("target_population", country, "A", target="births")
    assert not rows["method"].str.startswith("prorated").any()
    assert "C" in cases.check(country, "area_births", subject="level_1")["message"]


def test_an_area_without_ages_rules_out_proration_by_age(cases):
    best = cases.best("XUF", 2021, "A")
    assert (best["method"], best["value"]) == ("prorated_population", pytest.approx(80_000))
    assert "lack C" in best["reason"]


def test_a_region_is_not_summed_without_its_misspelt_district(cases):
    assert cases.rows("target_population", "XMS", "South", year=2024, method="reported").empty
    values = {area: cases.value("XMS", 2024, "reported", area) for area in ("", "North", "Zomba")}
    assert values == {"": 100_000, "North": 23_000, "Zomba": 32_000}


def test_one_unmatched_name_does_not_stand_for_two_areas(cases):
    assert cases.rows("target_population", "XMT", year=2024, method="reported").empty


def test_areas_with_only_targets_for_infants_add_up_to_the_nations_infants(cases):
    rows = [cases.best("XIF", 2021, area, INFANTS) for area in ("", "A", "B")]
    assert [row["value"] for row in rows] == pytest.approx([228_000, 57_000, 171_000])
    assert all(row["ci_low"] < row["value"] < row["ci_high"] for row in rows)
    assert cases.value("XIF", 2021, "reported", "A", INFANTS) == 50_000


def test_districts_follow_a_region_that_keeps_the_programmes_infants(cases):
    values = [cases.best("XIR", 2021, area, INFANTS)["value"] for area in ("North", "Chitipa", "Karonga")]
    assert values == pytest.approx([22_000, 8600, 13_400])


def test_a_file_without_a_coverage_column_has_not_left_coverage_out(cases):
    assert cases.rows("checks", "XCP", check_name="coverage_not_computed", status="flag").empty


@pytest.mark.parametrize(("country", "cause"), [("XZW", "far_from_sources"), ("XZN", "far_from_series")])
def test_births_with_a_dropped_zero_are_not_carried_on(cases, country, cause):
    assert cases.check(country, "implausible_births")[["year", "cause"]].tolist() == [2024, cause]
    for year in (2024, 2026):
        best = cases.best(country, year)
        assert best["value"] == pytest.approx(650_000 * (650 / 640) ** (year - 2023))
        assert "66,000 births of 2024" in best["reason"]


def test_a_dropped_zero_in_an_areas_births_reaches_neither_its_share_nor_the_nation(cases):
    assert cases.check("XZA", "implausible_births", "A")["year"] == 2024
    assert [cases.best("XZA", 2024, area)["value"] for area in ("", "A")] == pytest.approx([240_000, 40_000])


def test_a_step_with_no_plausible_figure_is_passed_over(cases):
    best = cases.best("XZO", 2026)
    assert best["method"] == "wpp"
    assert "1a, its 66,000 births of 2024 are far from every other source" in best["reason"]


def test_an_implausible_growth_rate_gives_way_to_the_next(cases):
    best = cases.best("XZG", 2026)
    assert best["value"] == pytest.approx(660_000)
    assert "+25% in a year is implausible" in best["reason"]
    assert cases.check("XZG", "implausible_growth")["subject"] == "crvs:given"


def test_a_dropped_zero_in_doses_is_flagged(cases):
    check = cases.check("XMS", "doses_jump", None)
    assert check[["area", "year", "cause"]].tolist() == ["Zomba", 2024, "fall"]
    assert check["coverage_impact_pct"] == pytest.approx(100 * (28_800 - 2850) / 32_000)


def test_a_district_counted_under_two_names_shows_in_the_nations_growth(cases):
    growth = cases.check("XTW", "growth_rate", year=2024, subject="births")
    assert (growth["status"], growth["statistic"]) == ("flag", pytest.approx(45))
    assert "Blantire" in cases.check("XTW", "summed_areas")["message"]
