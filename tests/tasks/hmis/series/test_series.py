"""Each case is a country of its own, so that one run of the step serves them all."""

import numpy as np
import pytest

from healthcov.tasks.hmis.series.hidden_totals import BITS_TO_LEAVE_OUT, bits_of_evidence, totals_by_sum

SETTINGS = """
[hmis.elements]
mcv1 = ["Measles doses.Fixed, <1y", "Measles doses.Outreach, <1y"]
opv1 = ["No such element"]
[hmis.forms]
bcg = "Child Health"
[hmis.blanks_by_indicator]
maternal_deaths = "zero"
"""
PLAIN = "country,area,parent,period,indicator,value,expected_reports,received_reports\n"
FIRST = """
    AGO,,,2023-01,anc1,100,,
    AGO,North,,2023-01,anc1,60,,
    AGO,Hill,North,2023-01,anc1,25,,
    AGO,Vale,North,2023-01,anc1,35,,
    AGO,South,,2023-01,anc1,30,,
    BEN,Hill,,2023-01,anc1,10,,
    BEN,Hill,,2023-02,anc1,11,,
    BEN,Hill,,2023-03,anc1,12,,
    BEN,Hill,,2023Q1,anc1,33,,
    BEN,Hill,,2023-04,anc1,13,,
    BEN,Hill,,2023Q2,anc1,40,,
    BDI,Hill,,2023-01,penta3,10,10,5
    BDI,Hill,,2023-02,penta3,11,10,5
    BDI,Hill,,2023-03,penta3,12,10,5
    CMR,Hill,,2023-01,anc1,0,1,1
    CMR,Hill,,2023-02,anc1,,1,1
    CMR,Hill,,2023-03,anc1,,0,0
    CMR,Hill,,2023-05,anc1,7,1,1
    CMR,Hill,,2023-01,maternal_deaths,1,1,1
    CMR,Hill,,2023-02,maternal_deaths,,1,1
    CMR,Hill,,2023-03,maternal_deaths,,1,0
    TCD,Hill,,2023W1,anc1,1,,
    TCD,Hill,,2023W2,anc1,2,,
    TCD,Hill,,2023W3,anc1,3,,
    TCD,Hill,,2023W4,anc1,4,,
    TCD,Hill,,2023W5,anc1,5,,
    COG,Hill,,2023-01,anc1,5,,
    COG,Hill,,207901,anc1,6,,
    GAB,Hill,,2023,live_births,1200,,
    GAB,Hill,,2023-01,total_population,50000,,
    GAB,Hill,,2023-02,total_population,50000,,
    GAB,Hill,,2023-01,live_births,90,,
    ETH,Hill,,Meskerem 2015,anc1,8,,
"""
LATER = """
    BDI,Hill,,February 2023,DTP3,21,10,10
    BDI,Hill,,March 2023,DTP3,,,
"""
ANALYTICS = """
    Data,Category option combo,Period,Organisation unit,Value
    Measles doses,"Fixed, <1y",202301,Hill,10
    Measles doses,"Outreach, <1y",202301,Hill,5
    Measles doses,"Fixed, >1y",202301,Hill,3
    ANC 1st visit,,202301,Hill,30
    ANC 1st visit,Fixed,202301,Hill,20
    ANC 1st visit,Outreach,202301,Hill,10
    ANC 1 Coverage,,202301,Hill,81.5
    BCG doses given,,202301,Hill,9
    BCG doses given,,202305,Hill,9
    Child Health - Expected reports,,202302,Hill,4
    Child Health - Actual reports,,202302,Hill,4
    Child Health - Expected reports,,202303,Hill,4
    Child Health - Actual reports,,202303,Hill,3
    Child Health - Expected reports,,202304,Hill,4
"""


def entered(*values):
    keys = {"dataElement": "BCG", "period": "202301", "orgUnit": "Hill"}
    return {"dataValues": [keys | value for value in values]}


@pytest.fixture(scope="module")
def made(make_project, write_extract, series_of):
    project = make_project(SETTINGS)
    project.ingest([write_extract(PLAIN + FIRST.strip()), write_extract(PLAIN + LATER.strip())])
    project.ingest(write_extract(ANALYTICS), country="GHA")
    first = entered(
        {"value": "4"}, {"value": "2", "attributeOptionCombo": "ngo"}, {"value": "1", "period": "202302"}
    )
    project.ingest(
        [write_extract(first), write_extract(entered({"value": "1", "period": "202302", "deleted": True}))],
        country="GIN",
    )
    calendar = write_extract({"calendar": "nepali", "version": "2.41"})
    project.ingest(
        [write_extract("Data,Period,Organisation unit,Value\nBCG,207904,Hill,3"), calendar], country="NPL"
    )
    return series_of(project)


def series(made, country, key="period", value="value", **where):
    rows = made["hmis_series"].query("country == @country")
    for column, wanted in where.items():
        rows = rows[rows[column] == wanted]
    assert rows[key].is_unique
    return rows.set_index(key)[value].dropna().to_dict()


def statuses(made, country, check_name, key="subject"):
    rows = made["checks"].query("country == @country and check_name == @check_name")
    return rows.set_index(key)["status"].to_dict()


def test_a_total_keeps_only_what_its_parts_leave(made):
    assert series(made, "AGO", "area") == {"Hill": 25, "Vale": 35, "South": 30, "Angola": 10}
    assert statuses(made, "AGO", "hmis_total", "area") == {"North": "pass", "Angola": "flag"}


def test_a_quarter_is_used_only_where_its_months_fall_short(made):
    assert series(made, "BEN") == {"2023-01": 10, "2023-02": 11, "2023-03": 12, "2023-Q2": 40}


def test_a_later_file_revises_under_any_spelling_and_its_blank_erases_nothing(made):
    assert series(made, "BDI", indicator="dtp3") == {"2023-01": 10, "2023-02": 21, "2023-03": 12}
    assert series(made, "BDI", value="reporting_rate_pct") == {"2023-01": 50, "2023-02": 100, "2023-03": 50}


def test_zero_blank_and_not_expected_stay_apart(made):
    assert series(made, "CMR", "month", "reading", indicator="anc1") == {
        1: "reported",
        2: "blank",
        3: "not_expected",
        4: "blank",
        5: "reported",
    }


def test_a_blank_is_never_zero_where_no_report_came(made):
    assert series(made, "CMR", "month", "reading", indicator="maternal_deaths") == {
        1: "reported",
        2: "zero",
        3: "blank",
    }


def test_dhis2_s_absent_row_is_zero_only_if_every_report_came(made):
    readings = series(made, "GHA", "month", "reading", indicator="bcg")
    assert readings == {1: "reported", 2: "zero", 3: "blank", 4: "blank", 5: "reported"}
    assert series(made, "GHA", "month", "reporting_rate_pct", indicator="bcg") == {2: 100, 3: 75, 4: 0}
    (message,) = made["checks"].query("country == 'GHA' and check_name == 'hmis_blanks'")["message"]
    assert "1 as zero, 2 as missing" in message


def test_weeks_add_up_to_months_and_a_part_month_is_flagged(made):
    assert series(made, "TCD") == {"2023-01": 10, "2023-02": 5}
    assert statuses(made, "TCD", "hmis_period") == {"anc1": "flag"}


def test_option_combos_are_mapped_and_the_rest_is_kept_and_listed(made):
    assert series(made, "GHA", "indicator", month=1) == {
        "mcv1": 15,
        "measles_doses_unmapped": 3,
        "anc1": 30,
        "bcg": 9,
    }
    assert statuses(made, "GHA", "unmapped_element") == {"measles_doses_unmapped": "undefined"}
    assert statuses(made, "GHA", "unmapped_ratio") == {"anc_1_coverage": "flag"}
    assert statuses(made, "GHA", "hmis_mapping") == {"opv1": "missing"}


def test_attribute_combos_add_up_and_a_deletion_revises(made):
    assert series(made, "GIN") == {"2023-01": 6}


def test_a_calendar_comes_from_month_names_or_from_the_server(made):
    assert series(made, "ETH") == {"2022-09": 8}
    assert series(made, "NPL") == {"2022-07": 3}


def test_a_period_of_another_calendar_is_flagged_and_left_out(made):
    assert series(made, "COG") == {"2023-01": 5}
    assert statuses(made, "COG", "hmis_calendar") == {"all": "flag"}


def test_a_population_is_not_added_over_months(made):
    (row,) = made["hmis_population"].query("country == 'GAB'").to_dict("records")
    assert (row["total_population"], row["live_births"]) == (50_000, 1_200)
    assert series(made, "GAB") == {"2023-01": 90}


def test_the_calendar_and_the_totals_as_settings(make_project, write_extract, series_of):
    project = make_project('[countries.ETH.hmis]\ncalendar = "ethiopian"\ntotal_units = ["Zone"]')
    project.ingest(write_extract(PLAIN + "ETH,Hill,,201505,anc1,8,,\nETH,Zone,,201505,anc1,20,,"))
    assert series(series_of(project), "ETH") == {"2023-01": 8}


@pytest.mark.parametrize("periods", [3, 24])
def test_two_levels_of_totals_are_found_from_the_figures(periods):
    clinics = np.random.default_rng(1).poisson(np.linspace(100, 400, 40), (periods, 40))
    zones = clinics.reshape(periods, 10, 4).sum(axis=1)
    counts = np.column_stack([clinics, zones, zones.sum(axis=1)]).astype(float)
    assert totals_by_sum(counts) == [40, 41, 42, 43, 44]
    assert bits_of_evidence(counts, [40, 41, 42, 43, 44]) > BITS_TO_LEAVE_OUT


def test_chance_and_round_figures_make_no_totals():
    rng = np.random.default_rng(2)
    tables = [np.outer(np.arange(1, 13), [100.0, 200, 300])]
    tables += [
        rng.poisson(rng.lognormal(3, 1.5, n), (p, n)) + 1.0 for p in (1, 2, 12) for n in (3, 8, 300) * 20
    ]
    for counts in tables:
        totals = totals_by_sum(counts)
        assert not totals or bits_of_evidence(counts, totals) < BITS_TO_LEAVE_OUT
