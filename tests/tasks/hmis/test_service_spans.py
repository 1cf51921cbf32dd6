"""Services that begin or end, and patients who move between facilities: real changes that adjustment must keep."""

import pandas as pd
import pytest

from healthcov.schemas.tables.coverage import ADMIN_COVERAGE
from healthcov.tasks.common.wording.sentences import in_words
from healthcov.tasks.coverage.admin.notes import says
from healthcov.tasks.refresh.step_inputs import step_inputs

MONTHS = [f"{year}-{month:02}" for year in (2021, 2022, 2023) for month in range(1, 13)]
DISTRICTS = range(6)


def rows(area, indicator, size, **columns):
    """`size` gives each month's usual count, by its number from 0; None leaves the row out."""
    return [
        {"area": area, "period": period, "indicator": indicator, "value": usual * (49 + at % 3) // 50}
        | columns
        for at, period in enumerate(MONTHS)
        if (usual := size(at)) is not None
    ]


def districts(indicator, size):
    return [
        row
        for number in DISTRICTS
        for row in rows(
            f"D{number}",
            indicator,
            lambda at, number=number: size(number, at),
            expected_reports=9,
            received_reports=9,
        )
    ]


def phased(before):
    """D0 begins in April 2022, and another district every third month."""
    return lambda number, at: 100 if at >= 15 + 3 * number else before


def facility(name, district, size):
    return rows(f"{district} {name}", "dtp1", size, parent=district)


COUNTRIES = {
    "XRO": [
        *districts("dtp1", lambda number, at: 100),
        *districts("rota1", phased(0)),
        *districts("rota2", phased(None)),
        *districts("dtp3", phased(None)),
        *districts("mcv2", lambda number, at: 100 if number < 2 and at >= 27 else None),
        *districts("ipv1", lambda number, at: 100 if at >= 15 else 0),
        *districts("ipv2", lambda number, at: 100 if at >= 18 else None),
        *districts("opv1", lambda number, at: 100 if at < 9 + 3 * number else 0),
        *districts("opv2", lambda number, at: 100 if at < 9 + 3 * number else None),
        *districts("pcv1", lambda number, at: 100 if number or at >= 12 else None),
        *districts("pcv2", lambda number, at: 100 if at >= 12 else None),
        *districts("bcg", lambda number, at: 100 if at < 27 else 0),
        *districts("yfv", lambda number, at: {3: 100, 20: 50}.get(at, 100 if at > 20 else 0)),
    ],
    "XLA": [
        *districts("dtp1", lambda number, at: 100 if number or at >= 24 else None),
        *districts("rota1", lambda number, at: 100 if at >= (14 + number if number else 24) else None),
    ],
    "XFA": [
        *facility("Hospital", "Opens", lambda at: 700 if at < 27 else 500),
        *facility("Clinic", "Opens", lambda at: None if at < 27 else 200),
        *facility("Hospital", "Closes", lambda at: 500 if at < 21 else 7000 if at == 30 else 700),
        *facility("Clinic", "Closes", lambda at: 200 if at < 21 else None),
        *facility("Hospital", "Errs", lambda at: 500 if at < 30 else 700),
        *facility("Clinic", "Errs", lambda at: 200),
        *facility("Hospital", "Grows", lambda at: 500),
        *facility("Clinic", "Grows", lambda at: 0 if at < 18 else 200),
    ],
}


@pytest.fixture(scope="module")
def project(make_project):
    project = make_project()
    everything = [row | {"country": country} for country, rows in COUNTRIES.items() for row in rows]
    pd.DataFrame(everything).to_csv(project.root / "hmis.csv", index=False)
    project.ingest([project.root / "hmis.csv"])
    return project


@pytest.fixture(scope="module")
def tables(project, adjusted):
    return adjusted(project)


def count(tables, area_id, indicator, period):
    found = "area_id == @area_id and period == @period and indicator == @indicator"
    return tables["service_counts"].query(found).iloc[0]


def result(tables, *key):
    return tuple(count(tables, *key)[["adjusted", "adjustment"]])


def flags(tables, indicator):
    return tables["checks"].query("country == 'XRO' and subject == @indicator and status == 'flag'")


@pytest.mark.parametrize("indicator", ["rota1", "rota2"])
def test_a_phased_start_is_neither_erased_nor_filled(tables, indicator):
    assert result(tables, "XRO.d2", indicator, "2022") == (300, "not_begun")
    assert result(tables, "XRO.d5", indicator, "2022") == (0, "not_begun")
    assert result(tables, "XRO.d5", indicator, "2023") == (600, "not_begun")
    nation = count(tables, "XRO", indicator, "2022")
    assert nation[["adjusted", "months", "share_present", "is_partial"]].tolist() == [1800, 12, 1, False]
    assert set(flags(tables, indicator)["check_name"]) == {"hmis_not_begun"}


def test_the_finding_counts_the_blanks_taken_as_none(tables):
    said = in_words(flags(tables, "rota2").query("year == 2023")["message"].item())
    assert "2 units had not begun rota2 (D4" in said and "9 blanks are taken as none" in said


def test_districts_that_have_yet_to_begin_count_as_none(tables):
    assert result(tables, "XRO.d5", "mcv2", "2023") == (0, "not_begun")
    assert count(tables, "XRO", "mcv2", "2023")[["adjusted", "share_present"]].tolist() == [1800, 1]


def test_a_national_start_is_no_rise_in_the_years_after(tables):
    assert result(tables, "XRO", "ipv1", "2023") == (7200, "none")
    assert flags(tables, "ipv1").query("year == 2023").empty


def test_a_stray_entry_is_no_start_and_a_half_first_month_stays(tables):
    assert result(tables, "XRO.d0", "yfv", "2022") == (351, "not_begun")


@pytest.mark.parametrize("indicator", ["opv1", "opv2"])
def test_a_phased_end_is_neither_erased_nor_filled(tables, indicator):
    assert result(tables, "XRO.d0", indicator, "2021") == (900, "withdrawn")
    assert result(tables, "XRO", indicator, "2022") == (3000, "withdrawn")


def test_missing_counts_and_stock_outs_are_no_start_or_end(tables):
    assert count(tables, "XRO", "dtp3", "2022")["share_present"] < 1
    assert count(tables, "XRO", "pcv1", "2021")["share_present"] == pytest.approx(5 / 6, abs=0.001)
    assert count(tables, "XLA", "rota1", "2022")["share_present"] < 0.9
    assert result(tables, "XRO", "pcv2", "2022") == (7200, "none")
    assert result(tables, "XRO", "bcg", "2023") == (1800, "common_fall")


def test_patients_who_move_leave_the_total_as_it_was(tables):
    assert result(tables, "XFA.opens", "dtp1", "2023") == (8400, "inactive, transfer")
    assert result(tables, "XFA.closes", "dtp1", "2022") == (8400, "inactive, transfer")
    assert not count(tables, "XFA.closes", "dtp1", "2023")["is_suspect"]
    assert count(tables, "XFA.closes", "dtp1", "2023")["adjusted"] == pytest.approx(8400, rel=0.01)
    assert result(tables, "XFA.errs", "dtp1", "2023") == (8400, "outlier")
    assert result(tables, "XFA.grows", "dtp1", "2022") == (7200, "inactive")
    assert tables["hmis_shortfalls"].query("area_id == 'XFA.opens'").empty


def test_countdowns_rule_knows_none_of_this(project, adjusted):
    counts = adjusted(project, keep_common_changes=False)["service_counts"]
    assert not counts["adjustment"].str.contains("not_begun|withdrawn|transfer").any()


def test_coverage_is_of_all_children_and_says_what_was_assumed(project):
    with step_inputs(project.folder, [ADMIN_COVERAGE]) as inputs:
        found = inputs.frame(ADMIN_COVERAGE).query("area_id == 'XRO' and method == 'dtp1' and year == 2022")
    dtp1, rota2, ipv2 = (found.set_index("indicator").loc[code] for code in ("dtp1", "rota2", "ipv2"))
    assert rota2["estimate"] == pytest.approx(dtp1["estimate"] / 4)
    assert says(rota2["note"], "not_begun") and not says(rota2["note"], "common_fall")
    assert (
        "begin in 2022-07" in ipv2["note"] and f"{ipv2['estimate'] / 2:.0%} of the whole year" in ipv2["note"]
    )
