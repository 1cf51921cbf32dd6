"""`survey_evidence` from frames. All figures are synthetic."""

import duckdb
import pandas as pd
import pytest

from healthcov.schemas.settings.loading import parse_settings
from healthcov.schemas.sql import no_rows
from healthcov.schemas.tables.core import CHECKS
from healthcov.schemas.tables.evidence import SURVEY_EVIDENCE
from healthcov.tasks.common.step import StepInputs
from healthcov.tasks.surveys.evidence.step import EVIDENCE_STEP

USUAL = {"country": "XEX", "area_id": "XEX", "year": 2022, "indicator": "dtp3", "source_id": "first"}


def evidence(settings="", **given):
    sql = duckdb.connect()
    for table in EVIDENCE_STEP.reads:
        columns = [
            c.but(name="area_id") if table.names_areas and c.name == "area" else c for c in table.columns
        ]
        sql.execute(f"create table {table.name} as select *, '' as source_id from ({no_rows(columns)})")
        usual = {name: value for name, value in USUAL.items() if name in sql.table(table.name).columns}
        if rows := given.get(table.name):
            sql.register("given", pd.DataFrame([usual | row for row in rows]))
            sql.execute(f"insert into {table.name} by name from given")
    inputs = StepInputs(("XEX",), parse_settings(settings.encode()), frozenset(), 2026, sql, {}, {})
    written = EVIDENCE_STEP.compute(inputs)
    return written[SURVEY_EVIDENCE].sort_values(["survey_id", "indicator", "area_id"]), written[CHECKS]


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
