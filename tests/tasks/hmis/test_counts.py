"""Checks and adjustment of small files whose right answers can be worked out by hand."""

from functools import partial

import duckdb
import pandas as pd
import pytest

from healthcov.schemas.settings.hmis import HmisSettings
from healthcov.tasks.common.wording.sentences import in_words
from healthcov.tasks.hmis.queries import prepare

MONTHS = [f"{year}-{month:02}" for year in (2021, 2022) for month in range(1, 13)]
USUAL = [100, 110, 90] * 8


def series(area, values=USUAL, indicator="dtp1", expected=1, periods=MONTHS, changes=None, received=None):
    """A report comes with every count, unless `received` says otherwise for a month."""
    counts = dict(zip(periods, values, strict=True)) | (changes or {})
    return [
        {"area": area, "period": period, "indicator": indicator, "value": value, "expected_reports": expected}
        | {"received_reports": (received or {}).get(period, expected if value is not None else 0)}
        for period, value in counts.items()
    ]


def bare(rows, **more):
    return [{name: row[name] for name in ("area", "period", "indicator", "value")} | more for row in rows]


STOPPING = USUAL[:16] + [None] * 8
CENSUS_AREAS = {"XDE": ["Counted"], "XCE": ["A", "B", "C"], "XTW": ["East", "West", "Coast"]}
COUNTRIES = {
    "XDI": [
        *series("Late", expected=10, received={"2022-01": 8, "2022-02": 5}),
        *series("Typo", expected=10, changes={"2022-04": 1000, "2022-05": None}),
        *series("Moved", USUAL[:12] + [10 * value for value in USUAL[12:]], expected=10),
        *series("Late", indicator="maternal_deaths", expected=10, changes={"2022-04": 1000, "2022-05": None}),
        *series("Late", [2 * value for value in USUAL], indicator="dtp3", expected=10),
    ],
    "XFA": [
        *series("Opened", [None] * 8 + USUAL[8:]),
        *series("Closed", USUAL[:18] + [None] * 6),
        *series("Silent", changes={"2022-05": None, "2022-12": None}),
        *series("New", [None] * 10 + [5, 5] + USUAL[12:]),
        *series("Quiet", [0] * 23 + [1]),
    ],
    "XUN": bare(series("Stopped", STOPPING) + series("Going")),
    "XCL": bare(
        series("Hill Clinic", STOPPING) + series("Lake Clinic") + series("Lake Clinic", indicator="bcg")
    ),
    "XDE": bare(series("Counted", STOPPING) + series("Uncounted", STOPPING), parent="North"),
    "XCE": bare(series("A") + series("B") + series("A", indicator="dtp3")),
    "XTW": bare(series("A") + series("B")),
    "XON": series("Only", USUAL[:12], expected=10, periods=MONTHS[12:], changes={"2022-04": 1000}),
    "XQU": series("Quarterly", [300, 310, 3000], expected=10, periods=["2022-Q1", "2022-Q2", "2022-Q3"]),
    "XPA": series("Here", expected=10) + series("Elsewhere", expected=10),
}


@pytest.fixture(scope="module")
def run(make_project, adjusted):
    """Gives `service_counts` and `checks` under some changes to the settings."""
    project = make_project()
    rows = [row | {"country": country} for country, rows in COUNTRIES.items() for row in rows]
    pd.DataFrame(rows).to_csv(project.root / "hmis.csv", index=False)
    (project.root / "areas.csv").write_text(
        "country,area,parent\nXPA,North,\nXPA,Here,North\nXPA,There,North\n"
    )
    (project.root / "census.csv").write_text(
        "country,area,year,population\n"
        + "".join(f"{code},{area},2015,9000\n" for code, areas in CENSUS_AREAS.items() for area in areas)
    )
    project.ingest([project.root / name for name in ("areas.csv", "hmis.csv", "census.csv")])
    return partial(adjusted, project)


@pytest.fixture(scope="module")
def usual(run):
    return run()


def count(tables, area_id, period, indicator="dtp1"):
    rows = tables["service_counts"].query(
        "area_id == @area_id and period == @period and indicator == @indicator"
    )
    return rows.iloc[0]


def result(tables, area_id, period, indicator="dtp1"):
    row = count(tables, area_id, period, indicator)
    return None if pd.isna(row["adjusted"]) else row["adjusted"], row["adjustment"]


def check(tables, name, area_id, year=2022, subject="dtp1"):
    rows = tables["checks"].query("check_name == @name and area_id == @area_id and year == @year")
    return rows[rows["subject"] == subject]


def test_rounding_is_that_of_r():
    sql = duckdb.connect()
    prepare(sql, HmisSettings())
    assert sql.sql("select r1(0.15), r1(0.25), r1(0.35), r1(0.45), r1(1264.5), r0(3), r0(2.5)").fetchall()[
        0
    ] == (*(0.1, 0.2, 0.3, 0.4, 1264.5, 3, 2),)


def test_counts_are_scaled_for_reports_that_did_not_come(usual):
    assert result(usual, "XDI.late", "2022-01") == (106.2, "completeness")
    assert result(usual, "XDI.late", "2022-02") == (110, "none")
    assert check(usual, "hmis_low_reporting", "XDI.late")["value"].item() == 1


def test_outliers_and_gaps_take_the_median_of_their_year(usual):
    assert result(usual, "XDI.typo", "2022-04") == (100, "outlier")
    assert result(usual, "XDI.typo", "2022-05") == (100, "gap")
    year = count(usual, "XDI.typo", "2022")
    assert (year["reported"], year["adjusted"], year["adjustment"]) == (1990, 1190, "outlier, gap")
    outlier = check(usual, "hmis_outlier", "XDI.typo")
    assert outlier["period"].tolist() == ["2022-04"]
    assert outlier["coverage_impact_pct"].item() == pytest.approx(100 * 900 / 1190)
    assert check(usual, "hmis_extreme_values", "XDI")["statistic"].item() == 1


def test_a_year_of_outliers_is_kept_and_flagged(usual):
    assert result(usual, "XDI.moved", "2022") == (12_000, "kept_as_reported")
    assert count(usual, "XDI.moved", "2022")["is_suspect"]
    for name in ("hmis_year_out_of_line", "hmis_time_consistency"):
        assert check(usual, name, "XDI.moved")["status"].item() == "flag"


def test_deaths_stay_as_reported(usual):
    assert result(usual, "XDI.late", "2022-04", "maternal_deaths") == (1000, "none")
    assert result(usual, "XDI.late", "2022-05", "maternal_deaths") == (None, "blank")


def test_negative_dropout(usual):
    assert check(usual, "hmis_dropout", "XDI.late", subject="dtp1/dtp3")[
        ["statistic", "status"]
    ].values.tolist() == [[-100, "flag"]]


def test_inactive_facilities_are_not_silent(usual):
    assert (
        result(usual, "XFA.opened", "2021-03") == result(usual, "XFA.closed", "2022-09") == (None, "inactive")
    )
    assert result(usual, "XFA.silent", "2022-05") == result(usual, "XFA.silent", "2022-12") == (100, "gap")
    assert check(usual, "hmis_reporting_completeness", "XFA.closed")["value"].item() == 100
    assert check(usual, "hmis_reporting_completeness", "XFA")["value"].item() == pytest.approx(100 * 52 / 54)
    assert check(usual, "hmis_missing_values", "XFA")[["value", "reference"]].values.tolist() == [[2, 54]]


def test_a_unit_of_unknown_kind_is_not_closed_silently(usual):
    assert check(usual, "hmis_inactive", "XDE.uncounted")["value"].item() == 4
    assert check(usual, "hmis_inactive", "XFA.closed").empty
    shortfalls = usual["hmis_shortfalls"].query("area_id == 'XDE' and year == 2022")
    assert shortfalls["closed_count"].item() == 800


def test_only_facilities_close(usual, run):
    for district in ("XUN.stopped", "XDE.counted"):
        assert result(usual, district, "2022") == (1200, "gap")
    assert check(usual, "hmis_score", "XUN", subject="all")["value"].item() < 90
    assert result(usual, "XCL.hill-clinic", "2022-09") == (None, "inactive")
    assert result(run(facility_level=1), "XUN.stopped", "2022-09") == (None, "inactive")


def test_a_district_that_never_reports_an_indicator_leaves_the_sum_short(usual):
    assert result(usual, "XCE", "2022", "dtp3") == (1200, "areas_absent, indicator_absent")
    assert check(usual, "hmis_indicator_absent", "XCE", subject="dtp3")["value"].item() == 1
    assert count(usual, "XDI", "2022", "dtp3")["is_partial"]
    assert result(usual, "XCL", "2022", "bcg") == (1200, "none")
    assert not count(usual, "XDI", "2022", "maternal_deaths")["adjustment"].count("absent")


def test_a_census_names_absent_areas_unless_it_divides_the_country_otherwise(usual):
    assert result(usual, "XCE", "2022") == (2400, "areas_absent")
    assert result(usual, "XTW", "2022") == (2400, "none")


def test_a_short_or_flat_history_makes_no_outliers(usual):
    assert result(usual, "XFA.new", "2022") == (1200, "none")
    assert result(usual, "XFA.quiet", "2022-12") == (1, "none")


def test_an_outlier_in_the_only_year_is_flagged_and_left(usual):
    assert result(usual, "XON.only", "2022-04") == (1000, "none")
    said = in_words(check(usual, "hmis_outlier", "XON.only")["message"].item())
    assert "dtp1 is 1,000 in 2022-04, outside the usual 26 to 174 (median 100.0, MAD 14.8)" in said
    assert "not replaced" in said


def test_quarters_make_part_of_a_year(usual):
    assert result(usual, "XQU", "2022") == (3610, "part_year")
    assert count(usual, "XQU", "2022")["months"] == 9


def test_sums_say_which_areas_they_lack(usual):
    assert result(usual, "XPA.north", "2022") == (1200, "areas_absent")
    assert count(usual, "XPA", "2022")["is_partial"]
    assert "There" in check(usual, "hmis_areas_absent", "XPA.north", subject="all")["message"].item()
    assert check(usual, "hmis_left_out", "XPA")["value"].item() == 1200


def test_settings_change_the_method_and_keep_checks_short(run):
    tables = run(
        k=1, lowest_usable_rate_pct=40, replace_without_history=True, fill_gaps=False, listed_units=4
    )
    assert result(tables, "XDI.late", "2022-01") == (125, "completeness")
    assert result(tables, "XON.only", "2022-04") == (100, "outlier")
    assert result(tables, "XDI.typo", "2022-05") == (None, "blank")
    facilities = tables["checks"].query("country == 'XFA' and area_id != 'XFA'")
    assert set(facilities.query("status != 'flag'")["check_name"]) == {"hmis_score"}
    assert len(facilities.query("check_name == 'hmis_score'")) == 10


def test_every_finding_is_a_sentence_in_both_languages(usual):
    said = usual["checks"].query("status != 'pass'")["message"]
    assert all(in_words(each) and in_words(each) != in_words(each, "fr") for each in said)
    moved = check(usual, "hmis_time_consistency", "XDI.moved")["message"].item()
    assert "12,000, 900.0% above the mean of earlier years (1,200)" in in_words(moved)
    score = check(usual, "hmis_score", "XDI.moved", subject="all")["message"].item()
    assert in_words(score) == (
        "Data quality scores 50 of 100, the mean of: not outliers 0, reporting 100, units reporting 100, "
        "units without outliers 0."
    )
