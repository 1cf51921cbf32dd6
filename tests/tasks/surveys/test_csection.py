import numpy as np
import pandas as pd
import pytest

from healthcov.schemas.errors import InputError
from healthcov.schemas.settings.surveys import CsectionSettings, SurveySettings
from healthcov.tasks.surveys.csection import csection_coverage, from_figures

# The example of the Lives Saved Tool's technical note of 12 November 2020.
RATES_PCT, TFRS = np.array([1.4, 1.8, 2.9, 2.5, 6.7]), np.array([5, 4.4, 4.5, 4.2, 3.2])


def rows_for(rates_pct, n=np.nan, se=np.nan):
    figures = pd.DataFrame(
        {"csection_rate_pct": rates_pct, "tfr": TFRS, "n": n, "csection_se_pct": se, "tfr_se": np.nan}
    )
    return from_figures(figures, "tfr", CsectionSettings(design_effect=1), SurveySettings())


def test_the_note_s_example():
    assert csection_coverage(RATES_PCT / 100, TFRS) == pytest.approx(0.225, abs=5e-4)
    rows = rows_for(RATES_PCT)
    assert list(rows["estimate"][:5]) == pytest.approx([0.112, 0.144, 0.232, 0.2, 0.536])
    assert list(rows["weight"][:5]) == pytest.approx([0.235, 0.207, 0.211, 0.197, 0.150], abs=5e-4)
    assert set(rows["status"]) == {"undefined"} and rows["ci_low"].isna().all()


def test_elective_operations_do_not_make_up_for_the_poor():
    assert csection_coverage(np.array([0, 0, 0, 0, 0.6]), np.ones(5)) == pytest.approx(0.2)


def test_standard_errors_give_the_interval_that_their_sample_sizes_do():
    by_size = rows_for(RATES_PCT, n=800)
    by_error = rows_for(RATES_PCT, se=np.sqrt(RATES_PCT * (100 - RATES_PCT) / 800))
    pd.testing.assert_frame_equal(by_size.drop(columns="n"), by_error.drop(columns="n"))


@pytest.mark.parametrize("rates_pct", [RATES_PCT, np.array([11, 12, 13, 14, 30])])
def test_the_interval_holds_the_truth_also_at_the_cap(rates_pct):
    rng, truth = np.random.default_rng(1), csection_coverage(rates_pct / 100, TFRS)
    totals = [rows_for(rng.binomial(500, rates_pct / 100) / 5, n=500).iloc[-1] for _ in range(200)]
    assert np.mean([row["ci_low"] <= truth <= row["ci_high"] for row in totals]) >= 0.92


@pytest.fixture(scope="module")
def project(make_project, tmp_path_factory, save, recodes):
    """Published figures for three countries, and two rounds of Kenya's records."""
    project = make_project(
        """family_planning.fit = false
        countries.UGA.csection.need = 0.05
        household_surveys.KEN-2019.strata = ["v024"]"""
    )
    earlier = {
        name: frame.assign(**frame.filter(regex="v008|v011|b3") - 60) for name, frame in recodes.items()
    }
    for version, frames in {"71": recodes, "61": earlier}.items():
        project.ingest(save({f"KE{name}{version}FL.DTA": frame for name, frame in frames.items()}))
    example = pd.DataFrame(
        {"year": 2018, "quintile": range(1, 6), "csection_rate_pct": RATES_PCT, "tfr": TFRS}
    )
    names = ["Lowest", "Second", "Middle", "Fourth", "Highest"]
    countries = [
        example.assign(country="Kenya"),
        example.assign(country="UGA", quintile=names, cbr=30, n=600),
        example.assign(country="TZA").head(4),
    ]
    project.ingest(save({"rates.csv": pd.concat(countries)}))
    project.refresh()
    return project


def test_the_layout_and_the_records_are_published(project):
    rows = project.query("select * from csection_coverage where subgroup = 'all'")
    rows = rows.set_index(["country", "year", "weighting"])
    assert rows.loc[("KEN", 2018, "tfr"), "estimate"] == pytest.approx(0.225, abs=5e-4)
    assert rows.loc[("KEN", 2013, "cbr"), "survey_id"] == "KEN-2013"
    uganda = rows.loc[("UGA", 2018, "cbr")]
    assert uganda["estimate"] == pytest.approx((0.28 + 0.36 + 0.58 + 0.5 + 1) / 5)
    assert uganda["ci_low"] < uganda["estimate"] < uganda["ci_high"]


def test_what_is_lacking_superseded_or_unused_is_a_finding(project):
    checks = project.query("select country, check_name, message from checks").groupby(
        ["country", "check_name"]
    )
    messages = checks["message"].first()
    assert "richest" in messages["TZA", "csection_coverage"]
    assert "column n" in messages["KEN", "csection_interval"]
    assert "took the place of survey KEN-2018" in messages["KEN", "csection_source"]
    assert "The nearest is KEN-201" in messages["KEN", "survey_settings"]


def test_each_round_has_its_own_estimates_and_times(project):
    rows = project.query(
        "select * from survey_estimates where indicator = 'imr' and area_level = 0 and subgroup = 'all'"
    ).sort_values("year")
    assert list(rows["survey_id"]) == ["KEN-2013", "KEN-2018"]
    assert list(rows["reference_year"]) == pytest.approx([2011, 2016], abs=0.1)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("KEN,2018,6,1.4,5", "quintile"),
        ("KEN,2018,1,140,5", "csection_rate_pct"),
        ("KEN,2018,1,1.4,-5", "tfr"),
    ],
)
def test_a_bad_figure_is_refused(make_project, tmp_path, row, words):
    (tmp_path / "rates.csv").write_text(f"country,year,quintile,csection_rate_pct,tfr\n{row}\n")
    with pytest.raises(InputError, match=f"row 2, column '{words}'"):
        make_project().ingest([tmp_path / "rates.csv"])
