"""WUENIC's and official estimates beside ours. All figures are synthetic."""

import pandas as pd
import pytest

from healthcov.schemas.settings.references import ReferenceSettings
from healthcov.tasks.common.wording.sentences import in_words
from healthcov.tasks.coverage.reference import agreement

JRF = """iso3,year,antigen,target_number,doses,admin_coverage,official_coverage,wuenic
KEN,2020,DTP3,1000,1040,104,104,80"""
UNICEF = """Group,Subgroup,Name,Year,Vaccine,Coverage,Vaccinated,Target,Source
R,Global,Kenya,2020,DTP3,{},5,9,{revision} revision
R,Global,Kenya,{revision},MCV1,70,5,9,{revision} revision"""


def test_the_newest_revision_wins_and_the_programmes_rows_stay(project_with, tables_of):
    project = project_with(JRF, UNICEF.format(84, revision=2023), UNICEF.format(82, revision=2021))
    tables = tables_of(project, "reference_coverage", "programme", "survey_evidence")
    rows = tables.reference_coverage.query("indicator == 'dtp3'")
    assert rows[["source", "estimate", "revision", "is_capped"]].values.tolist() == [
        ["official", 1, 2020, True],
        ["wuenic", 0.84, 2023, False],
    ]
    assert tables.programme[["vaccine", "target", "coverage_pct", "sequence"]].values.tolist() == [
        ["dtp3", 1000, 104, 1]
    ]
    assert tables.survey_evidence.empty


def test_one_finding_for_each_source_on_its_latest_years():
    ours = pd.DataFrame(
        {"country": "XEX", "year": year, "indicator": code, "estimate": 0.7, "ci_low": 0.6, "ci_high": 0.8}
        for year in range(2010, 2025)
        for code in ("dtp3", "opv3")
    )
    given = [("wuenic", "dtp3", 2012, 0.3), ("wuenic", "dtp3", 2024, 0.85), ("official", "pol3", 2022, 0.99)]
    given += [("official", "dtp3", year, 0.9) for year in range(2010, 2025)]
    references = pd.DataFrame(given, columns=["source", "indicator", "year", "estimate"]).assign(
        country="XEX"
    )
    official, wuenic = agreement(references, ours, ReferenceSettings()).to_dict("records")
    assert (wuenic["status"], wuenic["statistic"]) == ("pass", 5)
    assert (official["status"], official["cause"], official["year"]) == ("flag", "official_above", 2022)
    assert official["statistic"] == pytest.approx(19)
    assert "pol3 at 99% in 2022, and coverage_estimates at 70% (60% to 80%)" in in_words(official["message"])
    assert "Of 6 figures compared, 6 lie" in in_words(official["message"])
    assert agreement(references, ours.iloc[:0], ReferenceSettings()).empty


def test_a_reference_is_compared_and_moves_nothing(project_with, tables_of):
    survey = "country,year,indicator,estimate,n,source\nKEN,2021,dtp3,0.5,4000,DHS"
    alone = tables_of(project_with(survey), "coverage_estimates").coverage_estimates
    project = project_with(survey, UNICEF.format(95, revision=2021))
    project.refresh()
    beside = tables_of(project, "coverage_estimates").coverage_estimates
    pd.testing.assert_frame_equal(alone, beside)
    checks = project.query(
        "select subject, status, reference from checks where check_name = 'reference_agreement'"
    )
    assert checks.values.tolist() == [["wuenic", "flag", 95]]
