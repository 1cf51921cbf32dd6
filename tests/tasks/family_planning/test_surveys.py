"""Which surveys the model sees, and as what."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import logit

from healthcov.schemas.settings.family_planning import FamilyPlanningSettings
from healthcov.schemas.tables.family_planning import FP_SURVEYS
from healthcov.tasks.common.wording.sentences import in_words
from healthcov.tasks.family_planning.fpet.observations import observations_of
from healthcov.tasks.family_planning.surveys import ingested_surveys, surveys_of_country

SETTINGS = FamilyPlanningSettings()


def rows(*surveys):
    usual = {
        "country": "KEN",
        "women": "married",
        "source": "dhs",
        "age_range": "15-49",
        "record": "",
        "modern": 0.4,
    }
    usual |= {"is_mismatched": False, "sequence": 1}
    dated = [usual | {"end_date": survey["start_date"] + 0.4} | survey for survey in surveys]
    return pd.DataFrame(dated, columns=[*FP_SURVEYS.names, "sequence"])


def prepared(*database, ingested=(), settings=SETTINGS):
    return surveys_of_country(rows(*database), rows(*ingested), settings).sort_values(["mid_time", "origin"])


def observed(**survey):
    observations = observations_of(prepared({"start_date": 2010} | survey), SETTINGS)
    return {row.kind: (row.logit, row.logit_se) for row in observations.itertuples()}


def test_a_full_survey_gives_three_observations_at_its_largest_size():
    seen = observed(traditional=0.1, unmet_need_any=0.2, se_modern=0.02, se_traditional=0.01, se_unmet_need=0)
    assert seen["modern"] == pytest.approx((logit(0.4), 0.02 / 0.24))
    assert seen["unmet"] == pytest.approx((0, 1 / np.sqrt(900 * 0.6 * 0.25)))
    assert seen["traditional"] == pytest.approx((logit(1 / 3), 1 / np.sqrt(900 * 0.3 * 2 / 9)))


def test_without_unmet_need_traditional_use_is_a_share_of_nonusers():
    seen = observed(any_method=0.55)
    assert set(seen) == {"modern", "traditional_of_nonusers"}
    assert seen["traditional_of_nonusers"] == pytest.approx((logit(0.25), 1 / np.sqrt(500 * 0.6 * 0.1875)))


def test_floors():
    assert observed(modern=0)["modern"][0] == pytest.approx(logit(0.001))
    assert observed(se_modern=1e-4)["modern"][1] == 0.01


@pytest.mark.parametrize(
    "survey", [{"any_method": 0.4}, {"modern": np.nan}, {"start_date": 1965}, {"age_range": "15-44"}]
)
def test_an_unusable_survey_says_why(survey):
    assert not observed(**survey)
    assert prepared({"start_date": 2010} | survey)["left_out"].item()


def test_a_dhs_borrows_the_size_of_the_one_just_before():
    surveys = [{"start_date": 2000, "se_modern": 0.01}, {"start_date": 2002, "source": "mics"}]
    sizes = prepared(*surveys, {"start_date": 2005}, {"start_date": 2010})["effective_size"]
    assert list(sizes) == pytest.approx([2400, 500, 2400, 500])


@pytest.mark.parametrize(
    ("sources", "flags"),
    [
        (["dhs", "dhs", "national"], [True, False, True]),
        (["other", "national", "other", "other"], [False, True, False, False]),
        (["dhs", "national", "other"], [True, False, True]),
        (["dhs", "mics", "pma"], [True, True, False]),
    ],
)
def test_outlier_flags_trust_one_source(sources, flags):
    surveys = [{"start_date": 1988 + 5 * at, "source": source} for at, source in enumerate(sources)]
    assert list(prepared(*surveys)["is_possible_outlier"]) == flags


def used(surveys):
    return surveys.loc[surveys["left_out"] == "", ["source", "origin"]].to_numpy().tolist()


def test_an_ingested_round_replaces_its_database_row_and_keeps_its_flags():
    database = [{"start_date": 2014.3, "is_mismatched": True}, {"start_date": 2014.5, "source": "pma"}]
    ingested = [{"start_date": 2014.25, "modern": 0.41}]
    surveys = prepared(*database, ingested=ingested)
    assert used(surveys) == [["dhs", "ingested"], ["pma", "database"]] and surveys["is_mismatched"].iloc[0]
    settings = FamilyPlanningSettings(prefer_surveys="database")
    assert used(prepared(*database, ingested=ingested, settings=settings)) == [
        ["dhs", "database"],
        ["pma", "database"],
    ]


def test_a_survey_filed_under_another_programme_is_known_by_its_result():
    ingested = [{"start_date": 2018.1}]
    assert (
        len(used(prepared({"start_date": 2018, "source": "national", "modern": 0.402}, ingested=ingested)))
        == 1
    )
    assert (
        len(used(prepared({"start_date": 2018, "source": "national", "modern": 0.45}, ingested=ingested)))
        == 2
    )


def test_a_new_edition_of_the_database_replaces_the_old_but_yearly_rounds_stay_apart():
    old = [{"start_date": year, "end_date": year + 1, "record": "old"} for year in (2012, 2013)]
    new = [{"start_date": year + 0.05, "end_date": year + 1.02, "sequence": 2} for year in (2013, 2014)]
    surveys = prepared(*old, *new)
    assert list(surveys.loc[surveys["left_out"] == "", "start_date"]) == [2012, 2013.05, 2014.05]


def test_ingested_estimates_become_database_rows():
    key = {"country": "KEN", "area_id": "KEN", "survey_id": "KEN-2022", "year": 2022}
    figures = {"mcpr_married": 0.57, "unmet_need_married": 0.14, "anc1": 0.9}
    estimates = pd.DataFrame({"indicator": list(figures), "estimate": list(figures.values())})
    surveys = pd.DataFrame(
        [key | {"programme": "household", "fieldwork_start": np.nan, "fieldwork_end": np.nan}]
    )
    (row,) = ingested_surveys(estimates.assign(**key, subgroup="all", se=0.01), surveys).to_dict("records")
    assert (row["women"], row["source"], row["start_date"], row["end_date"]) == (
        "married",
        "national",
        2022,
        2023,
    )
    assert (row["modern"], row["unmet_need_any"], row["se_modern"]) == (0.57, 0.14, 0.01)


OWN = """country,start_date,end_date,women,source,modern
{0},2010,2011,married,DHS,0.3
{0},2010,2011,unmarried,DHS,0.1"""


def test_only_countries_that_the_project_works_on_are_fitted(project_with, run_step):
    database = OWN.format("KEN") + "".join(
        f"\n{code},2010,2011,married,DHS,0.3" for code in ("UGA", "TZA", "RWA")
    )
    emus = "country,year,data_type,emu\nTZA,2020,users,0.3\nBDI,2020,users,0.3"
    project = project_with(database, OWN.format("MWI"), emus, settings="[countries.KEN]")
    results = run_step(project, "fpet_inputs")
    assert set(results.fpet_observations["country"]) == {"KEN", "TZA", "MWI"}
    found = results.checks.groupby(["check_name", "status"])["country"].agg(set)
    assert found["fpet_country", "missing"] == {"UGA", "RWA"}
    assert found["fpet_priors", "missing"] == found["fpet_married_share", "missing"] == {"KEN", "TZA", "MWI"}
    assert found["fpet_surveys", "flag"] == {"TZA"} and found["fpet_surveys", "missing"] == {"BDI"}
    assert set(run_step(project, "fpet_inputs", ["UGA"]).fpet_observations["country"]) == {"UGA"}


def test_a_group_with_incomplete_priors_is_refused(project_with, run_step):
    priors = "country,women,process,parameter,prior_mean,prior_sd\nBRN,unmarried,demand,level,-1,0.5"
    results = run_step(project_with(OWN.format("BRN"), priors), "fpet_inputs")
    assert set(results.fpet_priors["women"]) == set(results.fpet_observations["women"]) == {"married"}
    assert "demand asymptote" in in_words(results.checks.query("status == 'flag'")["message"].item())
