from pytest import approx

from healthcov.schemas.settings import Settings
from healthcov.tasks.coverage.estimates.validation import last_surveys_left_out, summarise_errors


def predictions(make, last, until=None):
    shares = {2010: (0.7, 0.6, 0.8), 2015: (0.8, 0.65, 0.95), 2020: last}
    surveys = [
        make.survey("dtp3", year, share, area)
        for year, found in shares.items()
        for area, share in zip(("XEX", "A", "B"), found, strict=True)
    ]
    counts = make.counts("dtp3", {2015: 0.9, 2020: 0.95, 2022: last[1]})
    rows = last_surveys_left_out(make.tables(surveys, counts, ["A", "B"]), Settings(), until)["XEX"]
    return rows.set_index(["area_id", "model"]).sort_index()


def test_the_simple_rules(make):
    rows = predictions(make, (0.7, 0.5, 0.9)).estimate
    rules = ["administrative", "last_survey", "last_survey_and_routine_change"]
    assert list(rows["XEX"][rules]) == approx([0.95, 0.8, 0.85])
    rules = ["nation", "last_survey", "last_survey_and_national_change"]
    assert list(rows["A"][rules]) == approx([0.7, 0.65, 0.55], abs=0.001)


def test_nothing_of_the_hidden_survey_or_of_later_counts_reaches_its_prediction(make):
    one, other, lower = (
        predictions(make, last) for last in ((0.7, 0.5, 0.9), (0.7, 0.9, 0.5), (0.4, 0.3, 0.5))
    )
    assert list(one.estimate["XEX"]) == list(lower.estimate["XEX"])
    assert one.estimate["A", "coverage_estimates"] == approx(
        other.estimate["A", "coverage_estimates"], abs=0.002
    )
    assert lower.estimate["A", "coverage_estimates"] < one.estimate["A", "coverage_estimates"] - 0.2


def test_until_tests_an_earlier_survey(make):
    assert set(predictions(make, (0.7, 0.5, 0.9), until=2016).survey) == {"XEX-2016"}


def test_the_summary_sets_each_rule_beside_the_model(make):
    rows = predictions(make, (0.7, 0.5, 0.9))
    summary = summarise_errors(rows.reset_index()).set_index(["test", "model"])
    assert list(summary.loc["areas", "last_survey"][["n", "me", "mae", "worst_error"]]) == approx(
        [2, -10, 10, -15]
    )
    assert summary.model_mae["nation", "last_survey"] == summary.mae["nation", "coverage_estimates"]
