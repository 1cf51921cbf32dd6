import json

import openpyxl

from healthcov.schemas.tables.coverage_estimates import COVERAGE_ESTIMATES


def completeness(area, form, value, year=2029):
    row = {"check_name": "hmis_reporting_completeness", "subject": form, "value": value, "status": "pass"}
    return row | {"year": year, "period": str(year)} | ({"area": area, "area_level": 1} if area else {})


def square(west, name):
    ring = [[west, -17], [west + 1, -17], [west + 1, -16], [west, -16], [west, -17]]
    return {"area": name, "area_level": 1, "geometry": json.dumps({"type": "Polygon", "coordinates": [ring]})}


def test_a_failing_form_does_not_colour_the_main_indicators_completeness(report_of, read_page):
    checks = [
        completeness(area, *figure) for area in ("", "Kilifi") for figure in (("vacc", 89.9), ("ipd", 23))
    ]
    counts = [
        {
            "year": 2029,
            "period": "2029",
            "indicator": "dtp3",
            "reported": 9,
            "adjusted": 10,
            "is_annual": True,
        }
    ]

    page = read_page(report_of(checks=checks, service_counts=counts) / "report.html")

    assert "2029 Kenya 89 Kilifi 89" in page.block("Completeness of reports on DTP3").text
    assert "Inpatients Vaccination Kenya 23 89" in page.block("by form").text


def test_national_counts_say_which_years_are_partial_or_fiscal(report_of, read_page):
    years = {2026: (1, "2026-07/2027-06"), 2028: (1, "2028-01/2028-12"), 2029: (0.9, "2029-01/2029-12")}
    counts = [
        {"year": year, "period": str(year), "indicator": "dtp3", "reported": 9, "adjusted": 9}
        | {"is_annual": True, "months": 12, "share_present": share, "span": span}
        for year, (share, span) in years.items()
    ]

    page = read_page(report_of(service_counts=counts) / "report.html")

    assert "In 2026, 2029 the year's count lacks" in page.block("reported and adjusted").text
    assert page.block("National counts in 2029").rows[0][0] == "DTP3‡"


def test_a_map_tells_no_figure_from_zero_and_counts_areas_without_a_boundary(report_of, read_page):
    case = {"year": 2029, "indicator": "dtp3"}
    counted = [case | {"method": "wpp", "estimate": 0.9, "is_preferred": True}]
    rest = {column.name: 0 for column in COVERAGE_ESTIMATES.values if column.required}
    rest |= {"evidence": "", "status": "ok", "area_level": 1}
    rows = [case | rest | {"area": name, "estimate": share} for name, share in (("West", 0), ("Inland", 0.9))]
    squares = [square(179, "West"), square(-180, "East")]

    page = read_page(
        report_of(admin_coverage=counted, coverage_estimates=rows, boundaries=squares) / "report.html"
    )

    figure = page.section("maps").find("figure")[0]
    shapes = {path.text: path.attributes["fill"] for path in figure.find("path")}
    assert set(shapes) == {"East: No figure", "West: 0.0% (0.0 to 0.0%)"}
    assert len(set(shapes.values())) == 2
    assert "One area has no boundary" in figure.text
    names = {text.text: int(text.attributes["x"]) for text in figure.find("text")}
    assert names["West"] < names["East"], "the islands lie side by side across the 180th meridian"


def test_a_suppressed_region_has_no_figure_and_small_samples_are_marked(report_of, read_page):
    def result(area, estimate, status, is_borrowed=False):
        row = {
            "year": 2029,
            "indicator": "anc4",
            "measure": "score",
            "facility_type": "all",
            "subgroup": "all",
        }
        row |= {"method": "score", "is_preferred": True, "estimate": estimate, "status": status}
        return row | {"is_borrowed": is_borrowed} | ({"area": area, "area_level": 1} if area else {})

    rows = [
        result("", 0.5, "ok"),
        result("Lamu", None, "suppressed"),
        result("Kwale", 0.4, "small_sample", True),
    ]

    figure = read_page(report_of(effective_coverage=rows) / "report.html").block("by region")

    assert "Kwale *†40.0% Lamu – Kenya 50.0%" in figure.text
    assert all(words in figure.text for words in ("* A small sample", "too small to show", "† Uses national"))

    without_nation = read_page(report_of(effective_coverage=rows[1:]) / "report.html").block("by region")
    assert "Kwale *†40.0% Lamu – Lines are 95% intervals. There is no national figure" in without_nation.text


def test_a_survey_of_part_of_the_country_is_marked_wherever_it_shows(report_of, read_page):
    row = {"year": 2029, "indicator": "anc4", "measure": "score", "facility_type": "all", "subgroup": "all"}
    row |= {"method": "score", "is_preferred": True, "estimate": 0.5, "status": "ok", "is_borrowed": False}

    folder = report_of(
        effective_coverage=[row | {"is_partial": True}, row | {"area": "Lamu", "area_level": 1}]
    )

    for title in ("Other results", "by region"):
        text = read_page(folder / "report.html").block(title).text
        assert text.count("‡50.0%") == 1
        assert "‡ The survey lacks some of the country's areas." in text
    sheet = openpyxl.load_workbook(folder / "healthcov.xlsx")["Effective coverage"]
    assert [cells[-1] for cells in sheet.values][1:] == ["Part of the country", None]


def test_an_emu_that_lacks_areas_says_so_under_its_chart(report_of, read_page):
    emu = {"year": 2029, "data_type": "visits", "women": "all", "emu": 0.2, "reason": "It lacks Lamu."}

    page = read_page(report_of(emu=[emu]) / "report.html")

    assert page.block("Estimated modern use").text.endswith("Visits 2029: It lacks Lamu.")


def test_emus_are_said_to_inform_mcpr_only_where_a_fit_used_them(report_of, read_page):
    emu = [{"year": 2029, "data_type": "visits", "women": "all", "emu": 0.2}]
    fit = {"year": 2030, "indicator": "mcpr", "women": "all", "estimate": 0.3, "status": "ok"}

    def section(model, emu):
        folder = report_of(emu=emu, family_planning=[fit | {"model": model, "is_preferred": True}])
        return read_page(folder / "report.html").section("family_planning").text

    assert "No estimate of mCPR on this page uses them. These have no interval." in section(
        "survey_only", emu
    )
    assert "Their changes inform the trend" in section("survey_emu", emu)
    assert "inform" not in section("survey_only", [])


def test_kenyas_real_files_fill_their_sections_in_french(make_project, shared, read_page):
    data = shared / "data"
    project = make_project("[report]\nlanguage = 'fr'")
    project.ingest([data / "wpp/wpp2022-indicators-relaid.csv", data / "epi/jrf-national-relaid.csv"])
    project.ingest([*data.glob("epi/kenya-*"), data / "hmis/countdown/kenya.xlsx"], country="KEN")

    page = read_page(project.refresh("KEN").release.path / "report.html")

    for section in ("summary", "checklist", "method", "denominators", "coverage", "hmis", "maps"):
        assert page.section(section).find("figure"), section
    assert len(page.section("denominators").block("Cibles pour").rows) == 47
    assert "Les chiffres semblent permutés entre les zones Kenya · 2023 · BCG" in page.section("summary").text
    assert "Passed over" not in page.text
