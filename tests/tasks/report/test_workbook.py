import openpyxl
import pytest

from healthcov.schemas.tables import tables_in


def records(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row, strict=True)) for row in rows]


@pytest.fixture(scope="module")
def workbook(demo_folder):
    return openpyxl.load_workbook(demo_folder / "healthcov.xlsx")


def test_it_holds_every_preferred_target_at_full_precision(workbook, demo_release):
    expected = demo_release.query("select count(*) as count, sum(value) as total from best_targets").iloc[0]

    rows = records(workbook["Targets"])

    assert len(rows) == expected["count"]
    assert {row["Part of"] for row in rows if row["Area"] == "Kaluma"} == {"Northern"}
    assert sum(row["Persons"] for row in rows) == pytest.approx(expected["total"], rel=1e-12)


def test_it_is_formatted_for_people(workbook):
    sheet = workbook["Coverage"]
    formats = {header.value: cell.number_format for header, cell in zip(sheet[1], sheet[2], strict=True)}

    assert (formats["Year"], formats["Estimate"], formats["Served"]) == ("0", "0.0%", "#,##0")
    assert sheet.freeze_panes == "A2"
    assert sheet.auto_filter.ref == sheet.dimensions


def test_it_lists_the_findings_and_describes_every_table(workbook, demo_release):
    flags = demo_release.query("select message from checks where status = 'flag'")["message"]

    assert set(flags) <= {row["What is wrong, and what to do"] for row in records(workbook["Findings"])}
    described = {row["Table"] for row in records(workbook["Data dictionary"]) if row["Description"]}
    assert described >= {table.name for table in tables_in("published")}


@pytest.mark.parametrize(
    ("language", "sheet", "note"), [("en", "Coverage", "It was adjusted."), ("fr", "Couverture", "Corrigé.")]
)
def test_a_row_of_coverage_has_its_reported_count_and_its_note(report_of, language, sheet, note):
    row = {"year": 2029, "indicator": "dtp3", "method": "wpp", "is_preferred": True, "numerator": 926}
    row |= {"reported_numerator": 626, "note": "It was adjusted.", "note_fr": "Corrigé."}

    folder = report_of({"language": language}, admin_coverage=[row])

    _, cells = openpyxl.load_workbook(folder / "healthcov.xlsx")[sheet].values
    assert 926 in cells
    assert cells[-2:] == (626, note)


def test_a_full_sheet_leaves_off_whole_years_and_says_so(report_of):
    rows = [
        {"area": area, "area_level": level, "year": year, "target": "births", "method": "wpp", "value": 1}
        | {"is_preferred": True}
        for area, level in (("Kenya", 0), ("Kilifi", 1), ("Kwale", 1))
        for year in (2020, 2030, 2031)
    ]

    workbook = openpyxl.load_workbook(
        report_of({"workbook_rows": 5}, target_population=rows) / "healthcov.xlsx"
    )

    kept = [(row["Area"], row["Year"]) for row in records(workbook["Targets"])]
    assert kept == [("Kenya", 2031), ("Kenya", 2030), ("Kilifi", 2031), ("Kwale", 2031)]
    assert "5 rows" in workbook["About"]["B5"].value


def test_a_level_of_many_facilities_does_not_crowd_out_the_nations_older_years(report_of):
    target = {"target": "births", "method": "wpp", "value": 1, "is_preferred": True}
    rows = [target | {"year": year} for year in (2020, 2031)]
    rows += [target | {"year": 2031, "area": f"Clinic {number}", "area_level": 1} for number in range(4)]

    workbook = openpyxl.load_workbook(
        report_of({"workbook_rows": 3}, target_population=rows) / "healthcov.xlsx"
    )

    assert [(row["Area"], row["Year"]) for row in records(workbook["Targets"])] == [
        ("Kenya", 2031),
        ("Kenya", 2020),
    ]


def test_it_follows_the_language(french_demo_folder):
    workbook = openpyxl.load_workbook(french_demo_folder / "healthcov.xlsx", read_only=True)

    header, first = workbook["Cibles"].iter_rows(max_row=2, values_only=True)

    assert dict(zip(header, first, strict=True))["Groupe cible"] == "Naissances vivantes"
    workbook.close()
