"""Each branch of both checklists, through ingest and refresh. Every case is a synthetic country."""

import numpy as np
import pytest

from healthcov.tasks.population.lineage import explain_target

SETTINGS = """
[countries.XOV.population]
national_method = "wpp"
area_method = "prorated_population"
growth_source = "wpp"
boundary_changes = [
    { year = 2013, before = ["South"], after = ["Coast", "Hills"], shares = [1, 3] },
    { year = 2013, before = ["Nowhere"], after = ["North"] },
]
"""
FERTILE = [f"{age}-{age + 4}" for age in range(15, 50, 5)]
INFANTS = "surviving_infants"


def wpp_births(year):
    return 10_000 * 1.01 ** (year - 2010)


def add_census(given, country, year, populations, under5=None):
    for area, population in populations.items():
        given.add("census", country, area=area, year=year, population=population)
    for area, children in (under5 or {}).items():
        given.add("census", country, area=area, year=year, age_group="0-4", population=children)


def add_births(given, country, source, births, area="", **cells):
    for year, number in births.items():
        given.add("births", country, area=area, year=year, births=number, source=source, **cells)


def add_targets(given, country, vaccine, targets, area="", doses=900, **cells):
    for year, target in targets.items():
        given.add(
            "programme", country, area=area, year=year, vaccine=vaccine, target=target, doses=doses, **cells
        )


def add_nations(given):
    add_births(given, "XCR", "crvs", {2010: 9000, 2011: 9090, 2012: 9999, 2013: 10_199})
    add_births(given, "XCR", "projection", {2012: 12_000, 2013: 12_100}, base_year=2008)
    add_births(given, "XIN", "crvs", {2012: 6000}, completeness=0.6)
    add_births(given, "XIN", "crvs", {2013: 9500}, completeness=0.95)
    add_births(given, "XUN", "crvs", {2012: 6000})
    add_births(given, "XPR", "projection", {year: 9000 + year for year in range(2005, 2025)}, base_year=2005)
    add_births(given, "XCE", "census", {2010: 9500})
    add_census(given, "XCB", 2010, {"": 300_000})
    given.add("rates", "XCB", year=2010, rate="cbr", value=32)
    given.add("rates", "XCB", year=2010, rate="growth", value=0.02)
    given.add("rates", "XCB", year=2010, rate="imr", value=0.05)
    add_census(given, "XSU", 2010, {"": 300_000})
    for time, cbr in ((2002.5, 40), (2006.5, 36)):
        given.add("rates", "XSU", year=time, rate="cbr", value=cbr, source="DHS")
    add_census(given, "XAB", 2010, {"": 300_000})
    for step, age in enumerate(range(10, 55, 5)):
        group = f"{age}-{age + 4}"
        given.add("census", "XAB", year=2010, sex="female", age_group=group, population=15_000 - 1000 * step)
        given.add("rates", "XAB", year=2010, rate="lx", age_group=group, value=round(4.8 * 0.98**step, 10))
        if group in FERTILE:
            given.add("rates", "XAB", year=2010, rate="asfr", age_group=group, value=120)
    add_targets(given, "XRE", "BCG", {2020: 1000})
    add_targets(given, "XRE", "DTP3", {2020: 950})
    add_census(given, "XRE", 2018, {"North": 10_000, "South": 30_000})
    add_births(given, "XNO", "census", {2010: 9500})


def add_areas(given):
    halves = {"North": 100_000, "South": 200_000}
    for area, births in (("North", 4000), ("South", 6000)):
        add_births(given, "XDA", "crvs", {2011: births, 2012: births * 1.02}, area)
        add_births(given, "XDB", "projection", {2012: births}, area, base_year=2010)
        add_births(given, "XDI", "crvs", {2012: births / 2}, area, completeness=0.5)
        add_targets(given, "XDD", "BCG", {2012: "m"}, area, doses=births)
        add_targets(given, "XDE", "BCG", {2012: "m"}, area, doses=births // 10)
    add_births(given, "XDB", "crvs", {2012: 11_000})
    for country in ("XDA", "XOV"):
        add_births(given, country, "projection", {2012: 12_000}, base_year=2010)
    for country in ("XDC", "XOV"):
        add_census(given, country, 2010, halves, {"North": 20_000, "South": 20_000})
    for area in ("North", "South", "Coast", "Hills"):
        given.add("areas", "XOV", area=area)
    add_census(given, "XDF", 2010, {"": 300_000, "North": 100_000})
    add_census(given, "XDG", 2010, {"North": 30_000})

    for country in ("XDH", "XDM"):
        for area, parent in (
            ("East", ""),
            ("West", ""),
            ("Amba", "East"),
            ("Bora", "East"),
            ("Cira", "West"),
        ):
            given.add("areas", country, area=area, parent=parent)
    add_census(given, "XDH", 2010, {"Amba": 50_000, "Bora": 100_000, "Cira": 150_000})
    add_census(given, "XDM", 2010, {"Amba": 50_000, "Borra": 100_000, "Cira": 150_000})
    given.add("rates", "XDH", area="East", year=2010, rate="imr", value=80)
    given.add("rates", "XDH", area="Amba", year=2010, rate="imr", value=100)

    for area, dates in (
        ("Old", {"valid_to": 2004}),
        ("One", {"valid_from": 2005}),
        ("Two", {"valid_from": 2005}),
    ):
        given.add("areas", "XSP", area=area, **dates)
    for area, dates in (
        ("Up", {"valid_to": 2011}),
        ("Down", {"valid_to": 2011}),
        ("Both", {"valid_from": 2012}),
    ):
        given.add("areas", "XSP", area=area, **dates)
    add_census(given, "XSP", 2000, {"Old": 120_000, "Up": 90_000, "Down": 90_000})
    add_census(given, "XSP", 2010, {"One": 30_000, "Two": 120_000, "Up": 75_000, "Down": 75_000})


def add_programmes(given):
    births = dict.fromkeys(range(2011, 2021), 10_000)
    add_targets(given, "XIM", "BCG", {year: 10_000 + 10 * year for year in births})
    rates = {2011: 0, 2012: -10, 2013: 150, 2014: 150, 2015: 150, 2016: 72, 2017: 300, 2018: 10, 2019: 42}
    add_targets(
        given, "XIM", "DTP3", {y: round((10_000 + 10 * y) * (1 - imr / 1000)) for y, imr in rates.items()}
    )
    given.add("rates", "XIM", year=2019, rate="imr", value=20)

    frozen = {2011: 1000, 2012: 1030, 2013: 1030, 2014: 1030, 2015: 1030, 2016: 1200, 2017: 1236}
    add_targets(
        given, "XTR", "BCG", {y: t for y, t in frozen.items() if y < 2016}, doses=1100, source="Census 2000"
    )
    add_targets(
        given, "XTR", "BCG", {y: t for y, t in frozen.items() if y >= 2016}, doses=1100, source="Census 2015"
    )
    add_targets(given, "XTR", "DTP3", {2011: 950, 2012: 960, 2013: 1960, 2014: 980, 2015: 990})

    for vaccine in ("DTP1", "DTP3"):
        add_targets(given, "XDO", vaccine, dict.fromkeys(range(2011, 2015), 1000))
    add_targets(given, "XDO", "HepB3", {2013: 200}, doses=150, note="One province")
    add_targets(given, "XDO", "HepB3", {2014: 400}, doses=350)
    add_targets(given, "XDO", "PCV3", {2011: 1000, 2014: 1000})
    given.add("vaccine_introductions", "XDO", vaccine="PCV3", year_introduced=2013)

    add_targets(given, "XSM", "BCG", {2011: 1000, 2012: 1000, 2013: 1000})
    add_targets(given, "XSM", "BCG", {2011: 400, 2012: 800, 2013: 400}, "North")
    add_targets(given, "XSM", "BCG", {2011: 600, 2012: 600}, "South")
    add_births(given, "XSM", "projection", {2011: 1000, 2012: 1200}, base_year=2010)


@pytest.fixture(scope="module")
def cases(files, make_project, refreshed):
    given = files()
    for add in (add_nations, add_areas, add_programmes):
        add(given)
    countries = {row["country"] for rows in given.rows.values() for row in rows} | {"XWP"}
    for country in sorted(countries - {"XRE", "XNO", "XIM", "XSM"}):
        given.wpp(country, wpp_births)
    given.wpp("XIM", wpp_births, imr=lambda year: max(80 - 2 * (year - 2000), 5))
    project = make_project(SETTINGS)
    given.ingest(project)
    return refreshed(project)


def chosen(row):
    return row["method"], pytest.approx(row["value"])


def test_1a_registration_comes_first_and_grows_at_its_median_rate(cases):
    assert chosen(cases.guides("XCR", 2012)) == ("crvs", 9999)
    assert chosen(cases.guides("XCR", 2016)) == ("crvs", 10_199 * (10_199 / 9999) ** 3)
    assert set(cases.rows("future_births", "XCR", year=2016, method="crvs")["growth_source"]) == {
        "crvs",
        "projection",
        "wpp",
    }
    assert "1a, its first figure is for 2010" in cases.guides("XCR", 2009)["reason"]


def test_a_base_is_carried_for_ten_years_and_flagged_after_five(cases):
    assert [cases.guides("XCR", year)["method"] for year in (2023, 2024)] == ["crvs", "wpp"]
    assert "may be carried for 10 years only" in cases.guides("XCR", 2024)["reason"]
    assert [cases.check("XCR", "extrapolation", year=year)["status"] for year in (2018, 2019)] == [
        "pass",
        "flag",
    ]


def test_incomplete_registration_is_adjusted_and_passed_over(cases):
    assert cases.value("XIN", 2012, "crvs") == pytest.approx(10_000)
    assert "1a, registration in 2012 is 60% complete, under 90%" in cases.guides("XIN", 2012)["reason"]
    assert chosen(cases.guides("XIN", 2013)) == ("crvs", 10_000)
    assert cases.check("XUN", "estimate_comparison", year=2012)["cause"] == "incomplete_registration"


def test_1b_a_projection_serves_for_15_years_from_its_census(cases):
    assert chosen(cases.best("XPR", 2020)) == ("projection", 11_020)
    assert "1b, the census of 2005 is over 15 years old" in cases.best("XPR", 2021)["reason"]
    assert cases.check("XPR", "census_age")["period"] == "2021-2024"


def test_1c_census_births_grow_as_wpps_do(cases):
    assert chosen(cases.best("XCE", 2013)) == ("census", 9500 * 1.01**3)


def test_1c_a_census_cbr_with_a_given_growth_rate(cases):
    assert chosen(cases.best("XCB", 2012)) == ("census", 9600 * 1.02**2)
    assert cases.check("XCB", "rate_unit", subject="growth")["cause"] == "fraction"


def test_an_imr_given_as_a_share_is_not_used(cases):
    assert cases.check("XCB", "rate_unit", subject="imr")["cause"] == "out_of_range"
    assert cases.best("XCB", 2010, target=INFANTS)["value"] == pytest.approx(9600 * 0.95)


def test_1d_the_line_through_two_surveys_is_extended_to_the_census(cases):
    best = cases.best("XSU", 2010)
    assert chosen(best) == ("survey_cbr", 300 * 32)
    assert "1c, no births or CBR from a census" in best["reason"]


def test_1e_abbreviated_projection(cases):
    women = 15_000 - 1000 * np.arange(9)
    earlier, now, later = women[2:].sum() / 0.98, women[1:-1].sum(), women[:-2].sum() * 0.98
    before, after = 5 * 0.12 * (earlier + now) / 2, 5 * 0.12 * (now + later) / 2
    births, growth = (before + after) / 10, np.log(after / before) / 5
    assert chosen(cases.best("XAB", 2010)) == ("abbreviated_projection", births)
    assert chosen(cases.best("XAB", 2012)) == ("abbreviated_projection", births * (1 + growth) ** 2)


def test_1f_wpp_through_next_year_names_every_step_passed_over(cases):
    next_year = int(cases.project.releases()[-1].name[:4]) + 1
    best = cases.best("XWP", next_year)
    assert chosen(best) == ("wpp", wpp_births(next_year))
    assert all(f"1{step}, no " in best["reason"] for step in "abcde")
    assert cases.rows("target_population", "XWP")["year"].max() == next_year


def test_the_programmes_targets_stand_in_for_everything_else(cases):
    assert chosen(cases.best("XRE", 2020, target=INFANTS)) == ("reported", 950)
    assert chosen(cases.best("XRE", 2020, "North", INFANTS)) == ("prorated_population", 237.5)
    assert cases.check("XRE", "national_births")["status"] == "missing"


def test_without_an_imr_no_factor_stands_in(cases):
    assert cases.rows("target_population", "XNO", target=INFANTS).empty
    assert cases.check("XNO", "infant_mortality")["status"] == "missing"


def test_2a_registered_areas_make_the_nation_and_keep_their_shares(cases):
    assert chosen(cases.best("XDA", 2012, "North")) == ("crvs", 4080)
    assert chosen(cases.best("XDA", 2012)) == ("crvs", 10_200)
    assert chosen(cases.best("XDA", 2013, "North")) == ("prorated_crvs", 4080 * 1.02)


def test_2b_projected_areas_are_scaled_to_a_better_national_figure(cases):
    assert cases.value("XDB", 2012, "projection", "North") == 4000
    assert chosen(cases.best("XDB", 2012, "North")) == ("prorated_projection", 4400)


def test_2c_ages_0_to_4_come_before_population_and_are_compared_with_it(cases):
    best = cases.guides("XDC", 2010, "North")
    assert chosen(best) == ("prorated_under5", 5000)
    assert "2a, no births from civil registration; 2b, no projection" in best["reason"]
    check = cases.check("XDC", "proration_bases", "North", subject="prorated_population")
    assert (check["status"], check["statistic"]) == ("flag", pytest.approx(40))


def test_the_guide_shares_out_by_a_census_for_15_years_and_ours_goes_on(cases):
    assert cases.rows("target_population", "XDC", "North", method="prorated_under5")["year"].max() == 2025
    assert chosen(cases.best("XDC", 2026, "North")) == ("prorated_best_ages", wpp_births(2026) / 2)
    assert cases.check("XDC", "census_age")["period"].startswith("2026-")
    assert cases.rows("checks", "XDC", check_name="area_births").empty


def test_bcg_doses_are_a_basis_only_where_coverage_is_high(cases):
    assert chosen(cases.best("XDD", 2012, "North")) == ("prorated_bcg", 0.4 * wpp_births(2012))
    assert cases.rows("target_population", "XDE", "North").empty


def test_incomplete_registration_is_a_basis_of_last_resort(cases):
    best = cases.best("XDI", 2012, "North")
    assert chosen(best) == ("prorated_incomplete_crvs", 0.4 * wpp_births(2012))
    assert "2a, registration in 2012 is 50% complete" in best["reason"]


def test_a_census_of_some_areas_is_noticed(cases):
    assert cases.best("XDF", 2010, "North")["value"] == pytest.approx(10_000 / 3)
    assert cases.check("XDG", "census_total")["cause"] == "part_of_nation"


def test_a_misspelt_district_leaves_the_others_right(cases):
    assert cases.best("XDM", 2010, "Cira")["value"] == pytest.approx(5000)
    assert cases.rows("target_population", "XDM", "East").empty
    assert "lack Bora" in cases.check("XDM", "source_sum", "East")["message"]


def test_3_an_imr_is_the_areas_own_then_its_regions_then_wpps(cases):
    infants = {area: cases.best("XDH", 2015, area, INFANTS)["value"] for area in ("Amba", "Bora", "Cira", "")}
    shares = {"Amba": 0.90 / 6, "Bora": 0.92 / 3, "Cira": 0.95 / 2}
    assert infants == pytest.approx(
        {area: wpp_births(2015) * s for area, s in (shares | {"": sum(shares.values())}).items()}
    )
    assert cases.best("XDH", 2021, "Amba", INFANTS)["value"] == pytest.approx(wpp_births(2021) * 0.95 / 6)


def test_splits_and_mergers_from_the_areas_dates(cases):
    def shares(year):
        rows = cases.rows("target_population", "XSP", None, year=year, target="births", area_level=1)
        rows = rows[rows["is_guides_choice"]]
        return pytest.approx(dict(zip(rows["area"], rows["value"] / wpp_births(year), strict=True)))

    assert shares(2004) == {"Old": 0.44, "Up": 0.28, "Down": 0.28}
    assert shares(2005) == {"One": 0.09, "Two": 0.36, "Up": 0.275, "Down": 0.275}
    assert shares(2015) == {"One": 0.11, "Two": 0.44, "Both": 0.45}


def test_the_settings_override_the_guide_and_split_an_area(cases):
    best = cases.best("XOV", 2012)
    assert best["method"] == "wpp"
    assert "the guide's choice is projection" in best["reason"]
    assert chosen(cases.best("XOV", 2012, "South")) == ("prorated_population", wpp_births(2012) * 2 / 3)
    assert chosen(cases.best("XOV", 2013, "Hills")) == ("prorated_population", wpp_births(2013) / 2)
    assert (
        "'Nowhere' names no single area" in cases.check("XOV", "boundary_change", status="missing")["message"]
    )


def test_preferred_areas_add_up_and_have_intervals(cases):
    faults = cases.project.query(
        """
        with sums as (
            select country, parent_area_id as area_id, year, target, sum(value) as total
            from best_targets join areas using (country, area_id) group by all)
        select distinct country from sums join best_targets using (country, area_id, year, target)
        where abs(total - value) > 1e-6 or not ci_low < value or not value < ci_high or ci_low is null"""
    )
    assert set(faults["country"]) == {"XDF", "XDM"}, "only the countries whose files lack an area"


def test_disagreement_widens_an_interval(cases):
    def width(country):
        best = cases.best(country, 2012, "")
        return best["ci_high"] / best["value"]

    assert width("XUN") > width("XCR")


def test_too_few_years(cases):
    assert cases.check("XRE", "years_assessed", subject="births")["status"] == "flag"
    assert cases.check("XIM", "years_assessed", subject="births")[["status", "period"]].tolist() == [
        "pass",
        "2011-2020",
    ]
    assert cases.check("XWP", "years_assessed")["status"] == "missing"


def test_other_sources_are_compared_and_a_copy_is_noticed(cases):
    copy, other = (
        cases.check("XSM", "source_comparison", subject="births:projection", year=y) for y in (2011, 2012)
    )
    assert "estimate itself" in copy["message"]
    assert (other["status"], other["statistic"]) == ("flag", pytest.approx(-20))


def test_each_cause_of_an_implied_imr(cases):
    rows = cases.rows("checks", "XIM", check_name="implied_imr").sort_values("year")
    assert list(rows["cause"].fillna(rows["status"])) == [
        *("same_target", "more_infants_than_births", "fixed_factor", "fixed_factor", "fixed_factor"),
        *("stale_rate", "too_high", "too_low", "pass", "missing"),
    ]
    assert "around 2004" in rows["message"].iloc[5]
    assert rows.set_index("year")["coverage_impact_pct"].idxmax() == 2017
    assert cases.check("XIM", "implied_imr_source", year=2019)["status"] == "flag"


def test_sums_of_areas(cases):
    rows = cases.rows("checks", "XSM", check_name="subnational_sum", subject="births").sort_values("year")
    assert list(rows["statistic"]) == [0, 400, -600]
    assert list(rows["cause"].fillna("")) == ["", "areas_higher", "area_lacking"]
    assert cases.check("XSM", "growth_rate", "North", year=2012)["status"] == "flag"


def test_a_frozen_target_its_jump_and_the_coverage_without_them(cases):
    frozen = cases.rows("checks", "XTR", check_name="target_frozen", status="flag")
    assert sorted(frozen["year"]) == [2013, 2014, 2015]
    assert cases.check("XTR", "method_change", subject="births")[["year", "cause"]].tolist() == [
        2016,
        "stated",
    ]
    check = cases.check("XTR", "interpolated_coverage", year=2015, subject="births")
    assert (check["status"], check["reference"]) == ("flag", pytest.approx(100 * 1100 / 1157.5))
    assert cases.check("XTR", "coverage_over_100", year=2015, subject="bcg")["status"] == "flag"
    assert cases.value("XTR", 2015, "retrospective") == pytest.approx(1200 / 1.03)


def test_a_spike_is_not_a_change_of_method(cases):
    assert cases.check("XTR", "target_jump", year=2013, subject=INFANTS)["cause"] == "spike"
    assert cases.rows("checks", "XTR", check_name="method_change", subject=INFANTS).empty
    interpolated = cases.rows("programme_series", "XTR", vaccine="dtp3").dropna(subset="interpolated_target")
    assert interpolated[["year", "interpolated_target"]].to_numpy().tolist() == [[2013, 970]]


def test_documentation(cases):
    for name in ("documented_area", "target_consistency"):
        assert [cases.check("XDO", name, year=year)["status"] for year in (2013, 2014)] == ["pass", "flag"]
    assert cases.check("XDO", "documented_vaccines", status="flag")[["subject", "period"]].tolist() == [
        "hepb3",
        "2011-2012",
    ]
    assert cases.check("XDO", "documented_method")["status"] == "flag"
    assert cases.check("XTR", "documented_method", subject="births")["status"] == "pass"


def test_the_year_of_introduction_tells_missing_from_undefined(cases):
    rows = cases.rows("checks", "XDO", check_name="missing_value").sort_values("year")
    assert rows[["year", "subject", "status"]].to_numpy().tolist() == [
        [2012, "pcv3", "undefined"],
        [2013, "pcv3", "missing"],
    ]
    assert cases.check("XDO", "undefined_value")["year"] == 2011


@pytest.mark.parametrize(
    ("country", "where", "tables"),
    [
        ("XDH", {"year": 2015, "area": "Amba", "target": INFANTS}, {"target_population", "rates"}),
        ("XDC", {"year": 2015, "area": "North", "target": "births"}, {"target_population", "census"}),
        ("XSU", {"year": 2010, "target": "births"}, {"census", "rates", "survey_estimates"}),
        ("XCR", {"year": 2016, "target": "births"}, {"future_births"}),
    ],
)
def test_a_figure_names_the_tables_behind_it(cases, country, where, tables):
    explanation = explain_target(cases.best(country, **where))
    assert tables <= {evidence.table.name for evidence in explanation.evidence}
