import pytest
import xlsxwriter

from healthcov.schemas.errors import InputError


def rows(tables, *columns, table="hmis_values"):
    frame = tables[table][list(columns)]
    return sorted(frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None), key=str)


def test_the_plain_layout_keeps_zero_and_blank_apart(read):
    tables = read(
        """
        country,area,period,indicator,value,expected_reports,received_reports
        Kenya,Kisumu,2023-01,penta3,0,10,8
        Kenya,,2023-02,penta3,,,
        """
    )
    assert rows(tables, "country", "area", "period", "value", "source_row") == [
        ("KEN", "", "202302", None, 3),
        ("KEN", "Kisumu", "202301", 0, 2),
    ]
    assert rows(tables, "form", "reporting_rate_pct", table="hmis_reports") == [("penta3", 80)]


@pytest.mark.parametrize(
    "text",
    [
        "district,year,month,indicator,value\nBo,2023,Avril,anc1,7\nBo,2023,5,anc1,8",
        "area,indicator,2023-04,2023-05\nBo,anc1,7,8",
        "area,period,anc1\nBo,2023-04,7\nBo,2023-05,8",
    ],
)
def test_other_shapes_of_the_plain_layout(read, text):
    assert rows(read(text), "period", "element", "value") == [("202304", "anc1", 7), ("202305", "anc1", 8)]


@pytest.mark.parametrize("places", ["district,region", "facility,district"])
def test_the_lower_of_two_places_is_the_area(read, places):
    tables = read(f"{places},period,indicator,value\nHill,North,2023-01,anc1,5")
    assert rows(tables, "area", "parent") == [("Hill", "North")]


def test_every_fault_has_its_row_and_column(read):
    text = "area,period,indicator,value\nBo,2023-13,anc1,5\nBo,2023-01,anc1,-5\nBo,2023-02,anc1,many"
    with pytest.raises(InputError) as refusal:
        read(text)
    assert sorted((fault.row, fault.column) for fault in refusal.value.faults) == [
        (2, "period"),
        (3, "value"),
        (4, "value"),
    ]


def test_negative_values_can_be_left_out(read):
    tables = read("area,period,indicator,value\nBo,2023-01,anc1,-5\nBo,2023-02,anc1,5", negatives="drop")
    assert rows(tables, "value") == [(5,)]
    assert "Negative values were left out: 1" in tables["notes"]


def test_a_dhis2_file_needs_a_country(read):
    text = "Data,Period,Organisation unit,Value\nBCG,202301,Bo,5"
    with pytest.raises(InputError, match="--country"):
        read(text, country=None)
    assert rows(read(text, country=None, settings='[dhis2]\ncountry = "SLE"'), "country") == [("SLE",)]


def test_operands_and_reporting_rates_in_analytics(read):
    tables = read(
        """
        Data,Period,Organisation unit,Value
        fbfJHSPpUQD.pq2XI5kz2BY,202301,Bo,5
        BfMAe6Itzgt.EXPECTED_REPORTS,202301,Bo,20
        BfMAe6Itzgt.ACTUAL_REPORTS,202301,Bo,15
        Child Health - Reporting rate on time,202301,Bo,62.5
        """
    )
    assert rows(tables, "element", "option_combo", "value") == [("fbfJHSPpUQD", "pq2XI5kz2BY", 5)]
    assert rows(tables, "form", "reporting_rate_pct", "on_time_rate_pct", table="hmis_reports") == [
        ("BfMAe6Itzgt", 75, None),
        ("Child Health", None, 62.5),
    ]


def analytics(headers, cells, **dimensions):
    return {
        "headers": [{"name": name} for name in headers],
        "rows": cells,
        "metaData": {"dimensions": dimensions},
    }


def test_a_filter_of_one_item_stands_for_its_column(read):
    content = analytics(["dx", "value"], [["a", "1.234"]], pe=["2023"], ou=["O6uvpzGd5pu"])
    assert rows(read(content), "period", "area", "value") == [("2023", "O6uvpzGd5pu", 1.234)]
    with pytest.raises(InputError, match="sums over 2 items of pe"):
        read(analytics(["dx", "value"], [["a", "5"]], pe=["2022", "2023"]))


def test_a_short_row_of_analytics_is_refused(read):
    with pytest.raises(InputError, match="row 2"):
        read(analytics(["dx", "pe", "value"], [["a", "2023", "5"], ["a", "2022"]]))


def test_data_value_sets_leave_out_ticks_but_not_mistyped_numbers(read):
    content = {"period": "202301", "orgUnit": "uNEhNuBUr0i", "dataValues": []}
    content["dataValues"] = [{"dataElement": "count", "value": "4"}, {"dataElement": "tick", "value": "true"}]
    tables = read(content)
    assert rows(tables, "element", "period", "origin", "value") == [("count", "202301", "entered", 4)]
    assert "tick" in tables["notes"]
    content["dataValues"].append({"dataElement": "count", "period": "202302", "value": "4o"})
    with pytest.raises(InputError, match=r"row 3.*'4o' is not a number"):
        read(content)


def test_organisation_units_as_a_table(read):
    tables = read(
        "name,uid,code,parent\nKenya,HfVjCurKxh2,,\nKisumu,tAbBVBbueqD,KE42,HfVjCurKxh2", country=None
    )
    assert rows(tables, "country", "area", "parent", "alias", "is_nation", table="area_definitions") == [
        ("KEN", "Kenya", "", "", True),
        ("KEN", "Kisumu", "HfVjCurKxh2", "KE42", False),
    ]


def test_fastr_counts(read):
    tables = read(
        "facility_id,admin_area_1,admin_area_2,indicator_common_id,period_id,count\nF1,Ghana,Volta,penta1,202301,9",
        country=None,
    )
    assert rows(tables, "country", "area", "period", "value") == [("GHA", "F1", "202301", 9)]
    assert ("F1", "Volta") in rows(tables, "area", "parent", table="area_definitions")


@pytest.mark.parametrize(
    "text",
    [
        "periodid,periodname,BCG Bo,BCG Port Loko,Penta1 Bo,Penta1 Port Loko\n202301,January 2023,1,2,3,4",
        "periodname,Bo BCG,Bo Penta1,Port Loko BCG,Port Loko Penta1\nJanuary 2023,1,3,2,4",
        "organisationunitname,BCG January 2023,Penta1 January 2023,Total\n"
        "Bo,1,3,4\nPort Loko,2,4,6\nTotal,3,7,10",
        "dataname,periodid,Bo,Port Loko\nBCG,202301,1,2\nPenta1,202301,3,4",
        "dataname,organisationunitname,202301\nBCG,Bo,1\nBCG,Port Loko,2\nPenta1,Bo,3\nPenta1,Port Loko,4",
        "Doses\n\nPeriod,Organisation unit,BCG,Penta1\n"
        "January 2023,Bo,1,3\nJanuary 2023,Port Loko,2,4\nExported today",
    ],
)
def test_any_dimension_may_run_across_a_pivot_table(read, text):
    assert rows(read(text), "element", "area", "period", "value") == [
        ("BCG", "Bo", "202301", 1),
        ("BCG", "Port Loko", "202301", 2),
        ("Penta1", "Bo", "202301", 3),
        ("Penta1", "Port Loko", "202301", 4),
    ]


def test_headers_that_share_a_word_are_not_taken_for_units(read):
    national = read("periodname,ANC 1st visit,ANC 2nd visit\nJanuary 2023,1,2")
    assert rows(national, "element", "area") == [("ANC 1st visit", ""), ("ANC 2nd visit", "")]
    doubtful = "periodname,Malaria cases Bo,Malaria cases Kono\nJanuary 2023,1,2"
    with pytest.raises(InputError, match="--set columns="):
        read(doubtful)
    for told in ({"columns": "data+units"}, {"settings": '[hmis.elements]\nmalaria = "Malaria cases"'}):
        assert rows(read(doubtful, **told), "element", "area") == [
            ("Malaria cases", "Bo"),
            ("Malaria cases", "Kono"),
        ]


@pytest.mark.parametrize(
    ("last_row", "words"),
    [("202302,Bo,3", "truncated"), ("2023", "truncated"), ("202302,Bo,1,204,4\n", "5 cells")],
)
def test_a_pivot_table_s_broken_row_is_refused(read, tmp_path, last_row, words):
    path = tmp_path / "pivot.csv"
    path.write_text(f"periodid,organisationunitname,BCG,Penta1\n202301,Bo,1,2\n{last_row}")
    with pytest.raises(InputError, match=f"row 3.*{words}"):
        read(path)


def test_a_column_of_remarks_is_no_dimension(read):
    assert (
        "breakdown"
        not in read("Data,Period,Organisation unit,Value,Remarks\nBCG,202301,Bo,5,ok")["hmis_values"]
    )
    assert rows(read("periodid,organisationunitname,BCG,Notes\n202301,Bo,5,ok"), "value") == [(5,)]


@pytest.mark.parametrize("total", ["Total", "Totaux", "Total général"])
def test_a_pivot_table_s_totals_are_left_out(read, total):
    tables = read(
        f"periodid,organisationunitname,BCG,{total}\n202301,Bo,5,5\n202301,Kono,7,7\n202301,{total},12,12"
    )
    assert rows(tables, "element", "area", "value") == [("BCG", "Bo", 5), ("BCG", "Kono", 7)]
    assert "Rows of totals" in tables["notes"] and "Columns of totals" in tables["notes"]


def test_a_hidden_pivot_table_is_read_only_when_named(read, tmp_path):
    path = tmp_path / "pivot.xlsx"
    with xlsxwriter.Workbook(path) as book:
        for name, count in (("New", 5), ("Old", 3)):
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, ["periodid", "organisationunitname", "BCG"])
            sheet.write_row(1, 0, ["202301", "Bo", count])
        sheet.hide()
    assert rows(read(path), "value") == [(5,)] and "Old" in read(path)["notes"]
    assert rows(read(path, sheet="Old"), "value") == [(3,)]


def test_a_district_and_its_chiefdom_of_one_name_stay_apart(read):
    tables = read(
        """
        periodid,orgunitlevel1,orgunitlevel2,orgunitlevel3,organisationunitname,BCG
        202301,Sierra Leone,Kono,,Kono,9
        202301,Sierra Leone,Kono,Kono,Kono,4
        """
    )
    assert len(set(tables["hmis_values"]["area"])) == 2


def countdown_workbook(path, *service_rows):
    with xlsxwriter.Workbook(path) as book:
        sheets = {
            "Admin_data": [
                ["District_name", "First_admin_level", "Country"],
                ["Bo", "South", "Sierra Leone"],
            ],
            "Service_data_1": [
                ["district", "year", "month", "ANC1"],
                ["Help"],
                ["Nom", "Année"],
                *service_rows,
            ],
        }
        for name, cells in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(cells):
                sheet.write_row(at, 0, row)
    return path


def test_countdown_faults_name_sheet_row_and_column(read, tmp_path):
    good = ["BO ", 2023, "Août", "1\xa0796"]
    tables = read(countdown_workbook(tmp_path / "good.xlsx", good, [None, 2023, "Mai"]), country=None)
    assert rows(tables, "country", "area", "parent", "period", "value") == [
        ("SLE", "Bo", "South", "202308", 1796)
    ]
    bad = [["Bo", 2023, "Smarch", 1], ["Bo", 2023, "May", "not sure what this was"], [None, 2023, "June", 3]]
    with pytest.raises(InputError) as refusal:
        read(countdown_workbook(tmp_path / "bad.xlsx", good, *bad))
    assert sorted((f.sheet, f.row, f.column) for f in refusal.value.faults) == [
        ("Service_data_1", 5, "month"),
        ("Service_data_1", 6, "ANC1"),
        ("Service_data_1", 7, "district"),
    ]
