"""The DHS model survey, from its downloads to a release, against results made with R's survey."""

import numpy as np
import pandas as pd
import pytest

from healthcov.tasks.readers.contract import SourceFile
from healthcov.tasks.readers.surveys import read_surveys
from healthcov.tasks.readers.table import read_records
from healthcov.tasks.surveys.estimates import estimate_survey

SYNONYMS = {"penta1": "dtp1", "penta3": "dtp3", "measles": "mcv1"}
KEY = ["indicator", "area", "subgroup"]


@pytest.fixture(scope="module")
def project(shared, make_project):
    project = make_project((shared / "examples/zz.toml").read_text() + "\n[family_planning]\nfit = false\n")
    project.ingest(sorted((shared / "data/survey").glob("*.ZIP")))
    project.refresh()
    return project


def expected(shared, name):
    rows = pd.read_csv(shared / "expected/survey" / name).replace({"indicator": SYNONYMS})
    return rows.set_index(KEY)


@pytest.mark.parametrize("name", ["coverage.csv", "rates.csv"])
def test_every_reference_row_matches(project, shared, name):
    reference = expected(shared, name)
    ours = project.query(
        "select * replace (if(area_level = 0, 'national', lower(area)) as area) from survey_estimates"
    )
    ours = ours.set_index(KEY).reindex(reference.index)
    for column in reference.columns.intersection(["estimate", "se", "n", "se_jackknife"]):
        given = reference[column].notna()
        np.testing.assert_allclose(
            ours[column][given].astype(float), reference[column][given], atol=1e-6, rtol=0
        )


def test_csection_coverage_adds_up_to_the_reference(project):
    rows = project.query("select * from csection_coverage where weighting = 'tfr'").set_index("subgroup")
    total, quintiles = rows.loc["all"], rows.drop("all")
    assert (total["estimate"], total["se"]) == pytest.approx((0.2242926126, 0.0215524476), abs=1e-6)
    assert (quintiles["weight"] * quintiles["estimate"]).sum() == pytest.approx(total["estimate"])
    assert total["ci_low"] < total["estimate"] < total["ci_high"]


def test_the_survey_is_described(project):
    (row,) = project.query("select * from surveys").to_dict("records")
    assert (row["survey_id"], row["women"], row["clusters"], row["strata"]) == ("ZZZ-2015", 8348, 217, 27)
    assert (row["fieldwork_start"], row["fieldwork_end"]) == pytest.approx((2015 + 5 / 12, 2015 + 10 / 12))


def test_intervals_hold_their_estimates_and_small_samples_have_no_figures(project):
    rows = project.query("select * from survey_estimates")
    shown = rows[rows["status"].isin(["ok", "small_sample"])]
    assert shown["estimate"].between(shown["ci_low"], shown["ci_high"]).all()
    assert (shown["ci_low"] < shown["ci_high"]).all()
    assert ((rows["status"] == "suppressed") == (rows["n"] < 25)).all()
    assert rows.loc[rows["n"] < 25, ["estimate", "se", "ci_low", "ci_high"]].isna().all(axis=None)


def test_only_the_second_measles_dose_is_missing(project):
    rows = project.query("select subject, message from checks where check_name like 'survey%'")
    assert list(rows["subject"]) == ["mcv2"]
    assert "h9a" in rows["message"][0]


def test_no_record_reaches_the_release(project):
    columns = set(project.query("select column_name from information_schema.columns")["column_name"])
    assert not columns & {"caseid", "v001", "v005", "b3", "design_weight", "design_cluster"}


def test_a_cut_spss_file_gives_what_its_columns_allow(shared):
    (survey,) = read_surveys([shared / "data/survey/ZZKR62FL.SAV"])
    results = estimate_survey(survey)
    ours = results.table.query("area_id == 'ZZZ' and subgroup == 'all'").set_index("indicator")
    reference = expected(shared, "coverage.csv").xs(("national", "all"), level=["area", "subgroup"])
    for code in ("anc4", "facility_delivery", "csection_5y", "bcg", "mcv1"):
        assert ours.loc[code, "estimate"] == pytest.approx(reference.loc[code, "estimate"], abs=1e-6)
    assert "h5" in str(results.unavailable["dtp3"])


def test_derived_unmet_need_agrees_with_the_recode(shared, estimate):
    path = shared / "data/survey/ZZIR62DT.ZIP"
    names = "v000 v005 v008 v012 v021 v022 v213 v215 v225 v313 v361 v3a08d v502 v511"
    names += " v528 v605 v626a b3_01 m6_1 m10_1"
    women = read_records(SourceFile(path, path.name), names.split())
    derived = estimate({"IR": women.drop(columns=["v626a", "source_row"])})
    assert "was derived" in derived.notes
    agrees = derived.survey.cases("unmet_need_all").is_covered == women["v626a"].isin([1, 2])
    assert agrees.mean() > 0.995
    assert derived.national.loc["unmet_need_married", "estimate"] == pytest.approx(0.2495, abs=0.002)
