import openpyxl


def target(year, value, **more):
    row = {"year": year, "target": "births", "method": "wpp", "value": value, "is_preferred": True}
    return row | more


def flag(check_name, year, impact, **more):
    row = {"check_name": check_name, "year": year, "period": str(year), "subject": "births", "status": "flag"}
    return row | {"coverage_impact_pct": impact, "message": f"{check_name} of {year}."} | more


def coverage(year, estimate, **more):
    return {
        "year": year,
        "indicator": "dtp3",
        "method": "wpp",
        "estimate": estimate,
        "is_preferred": True,
    } | more


def test_it_opens_with_next_years_preferred_target_and_its_range(report_of, read_page):
    rows = [
        target(2030, 1_400_000),
        target(2031, 1_500_000, ci_low=1_350_000, ci_high=1_666_000),
        target(2031, 999, method="reported", is_preferred=False),
        target(2032, 1_600_000),
    ]

    first = read_page(report_of(target_population=rows) / "report.html").find(css_class="block")[0]

    assert (
        first.text
        == "Targets for 2031 Live births 1,500,000 95% range: 1,350,000 to 1,666,000 Method: UN (WPP)"
    )


def test_an_older_target_is_not_passed_off_as_next_years(report_of, read_page):
    page = read_page(report_of(target_population=[target(2022, 5000)]) / "report.html")

    assert "the inputs do not reach 2031" in page.block("Targets for 2022").text


def test_coverage_is_that_of_the_last_whole_year(report_of, read_page):
    rows = [coverage(2028, 0.7), coverage(2029, 1.042, months=12), coverage(2030, 0.5, months=3)]

    chart = read_page(report_of(admin_coverage=rows) / "report.html").block("Coverage in 2029")

    assert "104.2%" in chart.text
    assert "Over 100% means" in chart.text


def test_a_partial_sum_and_a_fiscal_year_are_said_where_the_figure_is(report_of, read_page):
    whole = {"share_present": 1, "months": 12, "span": "2029-01/2029-12", "note": "A detail."}
    partial = whole | {"share_present": 0.91, "note": "It holds 91%."}
    fiscal = whole | {"span": "2029-07/2030-06", "note": "A fiscal year."}
    rows = [coverage(2029, 0.9, **partial), coverage(2029, 0.8, indicator="bcg", **fiscal)]
    rows += [
        coverage(2029, 0.7, area=area, area_level=1, **count)
        for area, count in {"Kilifi": fiscal, "Kwale": whole, "Lamu": fiscal}.items()
    ]

    page = read_page(report_of(admin_coverage=rows) / "report.html")

    nation, areas = page.block("Coverage in 2029"), page.block("coverage by area")
    assert "BCG ‡80.0% DTP3 ‡90.0%" in nation.text
    assert nation.text.endswith("BCG: A fiscal year. DTP3: It holds 91%.")
    assert "Kilifi ‡70.0% Kwale 70.0% Lamu ‡70.0%" in areas.text
    assert areas.text.endswith("Kilifi, Lamu: A fiscal year.")
    assert [line.text for line in areas.find(css_class="notes")[0].find("p")] == ["Kwale: A detail."]
    assert "UN (WPP): It holds 91%." in page.block("by denominator").text


def test_findings_are_ranked_by_points_at_stake_age_and_level(report_of, read_page):
    checks = [
        flag("old_and_large", 2000, 90),
        flag("recent", 2029, 10),
        flag("recent", 2028, 10),
        flag("local", 2029, 20, area="Kilifi", area_level=1),
        flag("unranked", 2030, None),
        flag("small", 2030, 2),
        flag("smaller", 2030, 1.5),
        flag("passed", 2030, 99, status="pass"),
    ]

    items = read_page(report_of(checks=checks) / "report.html").block("matter most").find("li")

    assert [item.find("strong")[0].text for item in items] == [
        "Recent",
        "Local",
        "Small",
        "Smaller",
        "Unranked",
    ]
    assert "10 points of coverage at stake · 1 more like it recent of 2029." in items[0].text


def test_one_fault_seen_by_several_checks_takes_one_place(report_of, read_page):
    checks = [flag("hmis_outlier", 2030, 9), flag("hmis_extreme_values", 2030, 8), flag("other", 2030, 1)]

    block = read_page(report_of({"findings": 2}, checks=checks) / "report.html").block("matter most")

    assert "other of 2030" in block.text
    assert "hmis_extreme_values" not in block.text


def test_changes_are_in_each_figures_own_unit(report_of, read_page):
    def change(table, subject, before, after, year=2031):
        row = {"table_name": table, "subject": subject, "year": year, "previous_release": "2030.1"}
        return row | {"before": before, "after": after, "change_pct": before and 100 * (after / before - 1)}

    changes = [
        change("target_population", "births", 1000, 2000, year=1995),
        change("target_population", "births", 1000, 1100),
        change("admin_coverage", "dtp3", 0.9, 0.85, year=2029),
        change("family_planning", "modern_users all", None, 12345),
    ]

    table = read_page(report_of(changes=changes) / "report.html").block("since release 2030.1")

    assert table.rows == [
        ["Live births", "Kenya", "2031", "1,000", "1,100", "+10.0%"],
        ["Coverage: DTP3", "Kenya", "2029", "90.0%", "85.0%", "−5.0 points"],
        ["Users of modern methods, all women", "Kenya", "2031", "–", "12,345", "new"],
        ["Live births", "Kenya", "1995", "1,000", "2,000", "+100.0%"],
    ]


def test_no_change_is_told_from_no_earlier_release(report_of, read_page):
    rows = [target(2031, 1)]

    first = read_page(report_of(target_population=rows) / "report.html")
    second = read_page(report_of(previous="2030.1", target_population=rows) / "report.html")

    assert "no earlier release" in first.block("What changed").text
    assert "has changed since release 2030.1" in second.block("What changed").text


def test_a_section_without_data_names_the_input_that_it_needs(report_of, read_page):
    page = read_page(report_of(target_population=[target(2031, 1)]) / "report.html")

    needs = {"checklist": "programme", "denominators": "census", "hmis": "dhis2", "maps": "areas"}
    needs |= {"effective_coverage": "facility", "csection": "csection", "family_planning": "fp_surveys"}
    for section, kind in needs.items():
        assert kind in [code.text for code in page.section(section).find("code")]


def test_a_release_without_countries_still_has_a_report(report_of, read_page):
    assert "holds no country's data" in read_page(report_of() / "report.html").text


def test_each_country_has_a_page_with_its_own_figures(report_of, read_page):
    folder = report_of(target_population=[target(2031, 111), target(2031, 222, country="MWI", area="Malawi")])

    index = read_page(folder / "report.html").section("countries")
    malawi = read_page(folder / "report" / "MWI.html").section("summary")

    assert [row[:2] for row in index.rows] == [["Kenya", "111"], ["Malawi", "222"]]
    assert "222" in malawi.text
    assert "111" not in malawi.text
    assert "country = 'MWI'" in malawi.sql[0]


def test_many_areas_show_the_lowest_and_say_so(report_of, read_page):
    rows = [coverage(2029, 0.5 + n / 100, area=f"Ward {n}", area_level=1) for n in range(5)]

    chart = read_page(report_of({"chart_areas": 2}, admin_coverage=rows) / "report.html").block("by area")

    assert "Ward 1" in chart.text
    assert "Ward 2" not in chart.text
    assert "The lowest 2 of 5 areas" in chart.text


def test_a_fit_that_did_not_converge_is_not_drawn(report_of, read_page):
    row = {
        "year": 2030,
        "indicator": "mcpr",
        "women": "married",
        "model": "survey_only",
        "is_preferred": True,
    }

    page = read_page(report_of(family_planning=[row | {"status": "not_converged"}]) / "report.html")

    assert "did not converge" in page.section("family_planning").text
    assert page.section("family_planning").find("svg") == []


def test_one_districts_fault_takes_one_place(report_of, read_page):
    kilifi = {"area": "Kilifi", "area_level": 1}
    checks = [flag("first", 2030, 90, **kilifi), flag("second", 2030, 80, **kilifi), flag("third", 2030, 1)]

    block = read_page(report_of({"findings": 2}, checks=checks) / "report.html").block("matter most")

    assert [heading.text for heading in block.find("strong")] == ["First", "Third"]


def test_a_failed_step_is_said_before_any_figure(report_of, read_page):
    failure = flag("step_failed", 2030, None, status="missing", message="The step hmis_counts failed.")

    page = read_page(report_of(target_population=[target(2031, 1)], checks=[failure]) / "report.html")

    assert "The step hmis_counts failed." in page.find(css_class="block")[0].text


def test_broken_rules_come_first_on_the_page_the_index_and_the_workbook(report_of, read_page):
    malawi = {"country": "MWI", "area": "Malawi"}
    broken = [flag("self_check", year, None, subject="adds_up", **malawi) for year in (2001, 2002)]
    checks = [*broken, flag("self_check", 2030, None, status="pass"), flag("large", 2030, 90)]

    folder = report_of(target_population=[target(2031, 1), target(2031, 2, **malawi)], checks=checks)

    for name in ("report.html", "report/MWI.html"):
        first = read_page(folder / name).find(css_class="block")[0]
        assert first.text.startswith("Some figures failed the self-check")
        assert [item.text.endswith("1 more like it self_check of 2002.") for item in first.find("li")] == [
            True
        ]
    assert "self-check" not in read_page(folder / "report/KEN.html").section("summary").text
    findings = list(openpyxl.load_workbook(folder / "healthcov.xlsx")["Findings"].values)
    assert [row[-1] for row in findings[1:]] == ["self_check", "self_check", "large"]


def test_a_section_that_cannot_be_drawn_leaves_the_rest(report_of, read_page, monkeypatch):
    monkeypatch.setenv("HEALTHCOV_DEBUG", "")
    torn = {"area": "Kilifi", "area_level": 1, "geometry": '{"type": "Polygon", "coordin'}

    page = read_page(report_of(target_population=[target(2031, 1234)], boundaries=[torn]) / "report.html")

    assert "could not be drawn" in page.section("maps").text
    assert "1,234" in page.section("summary").text
