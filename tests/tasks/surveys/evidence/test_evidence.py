"""`survey_evidence` from frames. All figures are synthetic."""

import duckdb
import pandas as pd
import pytest

from healthcov.schemas.settings.loading import parse_settings
from healthcov.schemas.sql import no_rows
from healthcov.schemas.tables.core import CHECKS
from healthcov.schemas.tables.evidence import SURVEY_EVIDENCE
from healthcov.tasks.common.step import StepInputs
from healthcov.tasks.common.wording.sentences import in_words
from healthcov.tasks.surveys.evidence.step import EVIDENCE_STEP

USUAL = {"country": "XEX", "area_id": "XEX", "year": 2022, "indicator": "dtp3", "source_id": "first"}
FILES = {"first": "report.csv", "fastr": "fastr.csv"}


def evidence(settings="", **given):
    sql = duckdb.connect()
    for table in EVIDENCE_STEP.reads:
        columns = [
            c.but(name="area_id") if table.names_areas and c.name == "area" else c for c in table.columns
        ]
        origin = "'' as source_id, 0 as source_row"
        sql.execute(f"create table {table.name} as select *, {origin} from ({no_rows(columns)})")
        usual = {name: value for name, value in USUAL.items() if name in sql.table(table.name).columns}
        if rows := given.get(table.name):
            sql.register("given", pd.DataFrame([usual | row for row in rows]))
            sql.execute(f"insert into {table.name} by name from given")
    inputs = StepInputs(("XEX",), parse_settings(settings.encode()), frozenset(), 2026, sql, {}, FILES)
    written = EVIDENCE_STEP.compute(inputs)
    rows = written.get(SURVEY_EVIDENCE, pd.DataFrame(columns=SURVEY_EVIDENCE.names))
    checks = written[CHECKS]
    if len(checks):
        checks["message"] = checks["message"].map(in_words)
    return rows.sort_values(["survey_id", "indicator", "area_id"]), checks


def result(estimate=0.8, source="DHS", **others):
    return {"estimate": estimate, "source": source} | others


def fastr(value, survey="XE2022DHS", **others):
    return {"value": value, "survey": survey, "is_survey": True, "source_id": "fastr"} | others


@pytest.mark.parametrize(
    ("given", "size", "basis"),
    [
        ({"se": 0.02, "n": 1000}, 400, "se"),
        ({"se": 0.001, "n": 1000}, 1000, "se"),
        ({"ci_low": 0.8 - 0.0392, "ci_high": 0.8 + 0.0392}, 400, "interval"),
        ({"n": 300}, 150, "n"),
        ({"estimate": 1.0, "se": 0, "n": 60}, 30, "n"),
        ({}, 1000, "default"),
        ({"area_id": "XEX.north"}, 75, "default"),
    ],
)
def test_effective_size(given, size, basis):
    (row,) = evidence(survey_results=[result(**given)])[0].itertuples()
    assert (row.effective_n, row.precision_from) == (pytest.approx(size, rel=1e-3), basis)


def test_each_figure_has_the_year_of_its_cohort():
    results = [
        result(indicator="anc4"),
        result(indicator="bcg", reference_year=2020),
        result(indicator="bcg", area_id="XEX.north"),
        result(),
        result(indicator="mcpr_married"),
    ]
    rows, _ = evidence("[survey_evidence.lag_by_indicator]\nanc4 = 3", survey_results=results)
    assert rows["reference_year"].tolist() == [2019, 2020, 2020, 2021, 2022]
    assert set(rows["survey_id"]) == {"XEX-2022"}


def test_a_survey_in_records_a_report_and_fastr_counts_once():
    own = {"survey_id": "XEX-2021", "year": 2021}
    rows, checks = evidence(
        surveys=[own | {"programme": "dhs", "fieldwork_mean": 2022.1}],
        survey_estimates=[own | {"subgroup": "all", "estimate": 0.801, "se": 0.01, "reference_year": 2020.6}],
        survey_results=[result(), result(0.7, indicator="mcv1"), result(0.6, area_id="XEX.north")],
        published_estimates=[fastr(0.79), fastr(0.69, indicator="mcv1"), fastr(0.9, indicator="bcg")],
    )
    assert set(rows["survey_id"]) == {"XEX-2021"}
    assert rows[["indicator", "estimate", "origin"]].values.tolist() == [
        ["bcg", 0.9, "published_estimates"],
        ["dtp3", 0.801, "survey_estimates"],
        ["dtp3", 0.6, "survey_results"],
        ["mcv1", 0.7, "survey_results"],
    ]
    assert rows.query("indicator == 'dtp3'")["reference_year"].tolist() == [2020, 2020]
    assert checks["status"].tolist() == ["pass"]


@pytest.mark.parametrize(
    ("other", "count"),
    [
        (result(0.8, "MICS"), 2),
        (result(0.8, "xex2022141"), 1),
        (result(0.6, "xex2022141"), 2),
        (result(0.8, "XDHS", year=2021), 1),
        (result(0.8, year=2020), 2),
        (result(0.7, "", area_id="XEX.north"), 1),
    ],
)
def test_which_reports_are_one_survey(other, count):
    rows, _ = evidence(survey_results=[result(), other | {"source_id": "second"}])
    assert rows["survey_id"].nunique() == count


def test_one_survey_with_two_results_is_flagged():
    _, checks = evidence(survey_results=[result()], published_estimates=[fastr(0.7)])
    assert checks[["check_name", "status", "statistic"]].values.tolist() == [
        ["survey_counted_once", "flag", 10]
    ]


def test_wuenic_is_no_evidence():
    modelled = fastr(0.99, "WUENIC", is_survey=False, year=2019)
    assert evidence(published_estimates=[fastr(0.7), modelled])[0]["estimate"].tolist() == [0.7]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"survey_results": [result(year=2042, source_row=7)]}, "report.csv (row 7) is dated 2042"),
        ({"survey_results": [result(year=2027, reference_year=2026)]}, "is dated 2027"),
        (
            {
                "survey_results": [
                    result(year=2026, reference_year=2027, source_row=2),
                    result(year=2026, indicator="bcg", source_row=3),
                ]
            },
            "report.csv (row 2) has the reference year 2027",
        ),
        ({"published_estimates": [fastr(0.7, year=2042, source_row=4)]}, "fastr.csv (row 4) is dated 2042"),
        (
            {
                "household_files": [{"year": 2042}],
                "survey_estimates": [
                    {"survey_id": "XEX-2042", "year": 2042, "subgroup": "all", "estimate": 0.8}
                ],
            },
            "report.csv is dated 2042",
        ),
    ],
)
def test_a_survey_of_the_future_is_left_out_and_flagged(given, words):
    rows, checks = evidence(**given)
    (check,) = checks.itertuples()
    assert rows.empty and (check.check_name, check.status, check.year) == ("survey_in_future", "flag", None)
    assert words in check.message and "sources --retract f" in check.message


def test_this_years_survey_stays_and_is_not_merged_with_next_years():
    later = result(0.8, year=2027, indicator="bcg", source_id="second")
    rows, checks = evidence(survey_results=[result(year=2026), later])
    assert rows[["year", "indicator"]].values.tolist() == [[2026, "dtp3"]]
    assert checks["subject"].tolist() == ["DHS 2027"]


@pytest.mark.parametrize(
    ("shares", "subjects"),
    [
        ({"dtp1": 0.7, "dtp3": 0.95}, ["dtp3/dtp1"]),
        ({"dtp1": 0.9, "dtp2": 0.7, "dtp3": 0.8}, ["dtp3/dtp2"]),
        ({"anc1": 0.7, "anc4": 0.71}, ["anc4/anc1"]),
        ({"pol1": 0.7, "opv3": 0.8}, ["opv3/opv1"]),
        ({"dtp1": 0.7, "dtp3": 0.705}, []),
        ({"mcv1": 0.7, "mcv2": 0.8, "ipv1": 0.7, "ipv2": 0.8, "dtp1": 0.6, "pcv3": 0.9}, []),
    ],
)
def test_a_later_dose_above_the_earlier_is_flagged(shares, subjects):
    rows, checks = evidence(survey_results=[result(share, indicator=code) for code, share in shares.items()])
    assert [check.subject for check in checks.itertuples()] == subjects
    assert sorted(rows["estimate"]) == sorted(shares.values())


def test_doses_are_compared_within_one_survey_and_area():
    west = {"area_id": "XEX.west"}
    results = [
        result(0.95, source_row=6, **west),
        result(0.7, indicator="dtp1", source_row=7, **west),
        result(0.9),
        result(0.5, "MICS", indicator="dtp1"),
    ]
    (check,) = evidence(survey_results=results)[1].itertuples()
    assert (check.check_name, check.area_id, check.statistic) == ("survey_dose_order", "XEX.west", 25)
    assert "gives dtp3 as 95.0% and dtp1 as 70.0%" in check.message
    assert "report.csv (rows 6, 7)" in check.message
