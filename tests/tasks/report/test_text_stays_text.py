import csv
import json

import openpyxl
import pytest

NAMES = ["=1+1", "<b>", "@SUM(A1)", "<r>North</r>", 'O\'Neil & "Sons"', "http://x", "{{ 7 * 7 }}"]


@pytest.fixture(scope="module")
def release(make_project):
    """Every name is an area with a boundary, targets that raise flags, and monthly counts."""
    project = make_project()
    programme = [("country", "area", "year", "vaccine", "target", "doses")]
    hmis = [("country", "area", "period", "indicator", "value", "expected_reports", "received_reports")]
    features = []
    for place, name in enumerate(NAMES):
        programme += [
            ("KEN", name, year, dose, 100, 150) for year in (2023, 2024) for dose in ("bcg", "dtp3")
        ]
        hmis += [("KEN", name, f"2024-{month:02}", "dtp3", 10, 10, 5) for month in range(1, 13)]
        square = [[place, 0], [place + 1, 0], [place + 1, 1], [place, 1], [place, 0]]
        geometry = {"type": "Polygon", "coordinates": [square]}
        features.append({"type": "Feature", "properties": {"name": name}, "geometry": geometry})
    for name, rows in (("=programme.csv", programme), ("hmis.csv", hmis)):
        with (project.root / name).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    (project.root / "areas.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": features})
    )
    project.ingest(
        [project.root / name for name in ("=programme.csv", "hmis.csv", "areas.geojson")], country="KEN"
    )
    return project.refresh().release.path


def test_in_the_page(release, read_page):
    page = read_page(release / "report.html")

    for section in ("denominators", "coverage", "hmis", "maps"):
        assert [name for name in NAMES if name not in page.section(section).text] == []
    assert page.find("b") == page.find("r") == []


def test_in_the_workbook(release):
    workbook = openpyxl.load_workbook(release / "healthcov.xlsx")

    for sheet in ("Targets", "Coverage", "Findings"):
        assert set(NAMES) <= {cell.value for cell in workbook[sheet]["B"]}
    cells = [cell for sheet in workbook.worksheets[1:] for row in sheet for cell in row]
    assert [cell.value for cell in cells if cell.data_type == "f" or cell.hyperlink] == []


def test_in_the_csv_files(release):
    cells = set()
    for path in (release / "csv").glob("*.csv"):
        with path.open(encoding="utf-8-sig", newline="") as file:
            cells |= {cell for row in csv.reader(file) for cell in row}

    assert {"'=1+1", "<b>", "'@SUM(A1)", "'=programme.csv"} <= cells
    assert [cell for cell in cells if cell.startswith(("=", "@", "+"))] == []
