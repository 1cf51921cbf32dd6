import pytest

from healthcov.schemas.settings.coverage import CoverageSettings
from healthcov.tasks.common.wording.sentences import in_words
from healthcov.tasks.coverage.estimates.findings import findings


def test_counts_are_flagged_only_beyond_their_errors_and_the_surveys(make):
    cases = {"A": (0.95, 0.4, 100), "B": (0.4, 0.9, 100), "C": (0.95, 0.87, 100), "D": (0.95, 0.7, 4)}
    surveys = [make.survey("dtp3", 2021, share, area, n) for area, (_, share, n) in cases.items()]
    counts = [row for area, (ratio, *_) in cases.items() for row in make.counts("dtp3", {2021: ratio}, area)]
    rows = findings(make.tables(surveys, counts, list(cases)), CoverageSettings()).set_index("area_id")
    assert rows.status.to_dict() == {"A": "flag", "B": "flag", "C": "pass", "D": "pass"}
    assert list(rows.cause[["A", "B"]]) == ["counts_above_survey", "counts_below_survey"]
    assert "dtp3 at 95% in 2021, and the survey XEX-2022 at 40%" in in_words(rows.message["A"])
    assert "missing reports" in in_words(rows.message["B"])


def test_only_the_last_survey_near_a_count_is_compared(make):
    surveys = [make.survey("dtp3", year, share) for year, share in ((2010, 0.3), (2015, 0.9), (2024, 0.3))]
    counts = make.counts("dtp3", dict.fromkeys(range(2010, 2018), 0.9))
    rows = findings(make.tables(surveys, counts), CoverageSettings())
    assert list(zip(rows.year, rows.status, strict=True)) == [(2015, "pass")]


def test_an_unknown_indicator_is_named_until_it_is_given_a_leader(make):
    given = make.tables([make.survey("vitamin_a", 2021, 0.6)])
    assert list(findings(given, CoverageSettings()).subject) == ["vitamin_a"]
    follows = {"follows": {"vitamin_a": "mcv1"}}
    assert findings(given, CoverageSettings(**follows)).empty
    rows = make.estimates([make.survey("vitamin_a", 2021, 0.6)], settings=follows)
    assert abs(rows.estimate["XEX", "vitamin_a", 2021] - 0.6) < 0.02


@pytest.mark.parametrize("given", [{"follows": {"vitamin_a": "measles"}}, {"drift": {"pcv3": 0}}])
def test_a_setting_that_names_no_leader_is_refused(given):
    with pytest.raises(ValueError, match="not one of bcg"):
        CoverageSettings(**given)
