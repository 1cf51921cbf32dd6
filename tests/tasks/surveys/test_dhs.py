import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from healthcov.schemas.errors import InputError
from healthcov.schemas.settings.surveys import SurveySettings
from healthcov.tasks.readers.surveys import read_surveys
from healthcov.tasks.readers.surveys.dhs_countries import dhs_country
from healthcov.tasks.surveys.estimates import estimate_survey

ANC, DELIVERY = ["anc1", "anc4", "anc8", "anc1_skilled"], ["facility_delivery", "csection"]


def share(rows, is_yes):
    return np.average(is_yes, weights=rows["v005"])


def age(rows):
    return rows["v008"] - rows["b3"]


def test_dont_know_counts_for_one_visit_but_not_for_four(baseline, recodes):
    last = recodes["KR"].query("bidx == 1 and v008 - b3 < 24")
    assert baseline.national.loc["anc1", "estimate"] == pytest.approx(share(last, last["m14"] > 0))
    assert baseline.national.loc["anc4", "estimate"] == pytest.approx(share(last, last["m14"].isin([4, 9])))


def test_spss_with_upper_case_and_no_telling_name_reads_the_same(estimate, recodes, baseline):
    outcome = estimate(
        {f"file{at}.sav": frame.rename(columns=str.upper) for at, frame in enumerate(recodes.values())}
    )
    outcome.assert_agrees(baseline, set(baseline.national.index))
    assert outcome.survey.survey_id == "KEN-2018"


def test_a_wide_download_is_read_from_its_zip_and_only_needed_columns_are_kept(save, recodes, tmp_path):
    women = recodes["IR"].head(100)
    others = pd.DataFrame(np.zeros((100, 4200), np.int8)).add_prefix("s")
    (recode,) = save({"KEIR7AFL.DTA": pd.concat([women, others], axis=1)})
    with zipfile.ZipFile(tmp_path / "KEIR7ADT.ZIP", "w") as download:
        download.write(recode, recode.name)
        for ending in ("DO", "DCT", "FRQ", "MAP", "DOC"):
            download.writestr(f"KEIR7AFL.{ending}", "documentation")
    (survey,) = read_surveys([tmp_path / "KEIR7ADT.ZIP"])
    records = survey.files[0].records
    assert len(records) == 100 and len(records.columns) < 40 and "caseid" not in records


def test_antenatal_care_is_the_same_from_the_children_s_file(estimate, recodes, baseline):
    outcome = estimate({"KR": recodes["KR"]})
    outcome.assert_agrees(baseline, ANC)
    assert "IR" in outcome.lacks["tfr"] and "BR" in outcome.lacks["imr"]
    assert outcome.survey.cases("anc4", ["m57e_1 = 1"]).holds({"x": "m57e_1 = 1"})["x"].any()


def test_fertility_needs_only_the_last_five_years(estimate, recodes, baseline):
    outcome = estimate({name: recodes[name] for name in ("IR", "KR")})
    outcome.assert_agrees(baseline, ["tfr", "asfr_20_24"])
    assert "PR" in outcome.lacks["cbr"]


def test_b19_is_the_age_where_it_has_values(estimate, recodes, baseline):
    children = recodes["KR"]
    estimate({"KR": children.assign(b19=np.nan)}).assert_agrees(baseline, DELIVERY)
    younger = estimate({"KR": children.assign(b19=(age(children) - 1).clip(0))})
    assert younger.national.loc["csection", "n"] == (age(children) <= 24).sum()


def test_phase_8_takes_live_births_from_the_pregnancies(estimate, recodes, baseline):
    live = recodes["KR"][age(recodes["KR"]) < 36]
    live = live.assign(m80=np.minimum(live["bidx"], 2), pidx=live["bidx"], m15=live["m15"].replace(31, 41))
    stillbirths = live.query("bidx == 1").head(60).assign(m80=3, pidx=9, m14=9, m15=11)
    pregnancies = pd.concat([live, stillbirths]).assign(p19=age).drop(columns=["b3", "bidx"])
    outcome = estimate({"IR": recodes["IR"].assign(m80_1=1), "pregnancies.dta": pregnancies})
    outcome.assert_agrees(baseline, ANC + DELIVERY)
    assert "as far back as 60 months" in outcome.lacks["csection_5y"]
    assert "anc4_5y" in outcome.lacks


def test_a_question_put_to_a_subsample_is_withheld_until_a_denominator_names_it(estimate, recodes):
    women = recodes["IR"].assign(v626a=recodes["IR"]["v626a"].where(recodes["IR"].index % 5 < 2))
    assert "no answer" in estimate({"IR": women}).lacks["unmet_need_married"]
    settings = """[household_surveys.KEN-2018.indicators.unmet_need_married]
        denominator = 'v502 = 1 and v626a is not null'"""
    asked = women.query("v502 == 1 and v626a > 0")
    found = estimate({"IR": women}, settings).national.loc["unmet_need_married", "estimate"]
    assert found == pytest.approx(share(asked, asked["v626a"] < 3))


def test_an_ever_married_sample_uses_each_domain_s_factor(estimate, recodes, baseline):
    women = recodes["IR"].assign(v020=1, awfactt=200, awfactr=400, awfactu=125, awfactw=100)
    outcome = estimate({"IR": women, "BR": recodes["BR"]})
    ratio = (baseline.table["estimate"] / outcome.table["estimate"]).xs("tfr", level="indicator")
    domains = [("KEN", "all"), ("North", "all"), ("KEN", "rural"), ("KEN", "poorest")]
    assert list(ratio[domains]) == pytest.approx([2, 4, 1.25, 1])
    assert "ever been married" in outcome.lacks["mcpr_all"]
    assert "mcpr_married" in outcome.national.index


@pytest.mark.parametrize(("code", "shift"), [("ET7", -92), ("NP7", 680), ("AF7", -255)])
def test_other_calendars_give_the_gregorian_year(estimate, recodes, baseline, code, shift):
    births = recodes["BR"].assign(v000=code)
    births[["v008", "v011", "b3"]] += shift
    outcome = estimate({"births.dta": births})
    assert outcome.survey.year == 2018
    assert outcome.survey.fieldwork.start == pytest.approx(2018 + 5 / 12)
    outcome.assert_agrees(baseline, ["imr"])


@pytest.mark.parametrize(("day", "year"), [(10, 2021), (21, 2022)])
def test_the_day_decides_a_nepali_month_that_spans_two_years(estimate, recodes, day, year):
    poush_2078 = 12 * (2078 - 1900) + 9  # from 16 December 2021
    women = recodes["IR"].assign(v000="NP8", v008=poush_2078, v016=day)
    assert estimate({"women.dta": women}).survey.year == year


def test_dhs_country_codes():
    codes = ["IA7", "NM6", "NI6", "MD7", "LB7", "GU6", "BU7", "KE8", "ZZ6"]
    assert list(map(dhs_country, codes)) == ["IND", "NAM", "NER", "MDG", "LBR", "GTM", "BDI", "KEN", "ZZZ"]


def test_strata_fall_back_and_can_be_set(estimate, recodes, baseline):
    without = estimate({"IR": recodes["IR"].assign(v022=np.nan)})
    without.assert_agrees(baseline, ANC)
    assert "region by residence" in without.notes
    chosen = estimate(recodes, '[household_surveys.KEN-2018]\nstrata = ["v024"]')
    assert list(chosen.survey.design.stratum_clusters) == [12, 12]
    assert "cbr" in chosen.national.index


def test_regions_can_be_merged(estimate, recodes):
    outcome = estimate(
        {"IR": recodes["IR"]}, '[household_surveys.KEN-2018.regions]\nnorth = "Both"\n2 = "Both"'
    )
    assert [region.labels for region in outcome.survey.regions] == [("North", "South")]
    pd.testing.assert_frame_equal(outcome.table.loc["Both"], outcome.table.loc["KEN"])


def test_an_indicator_is_added_and_another_changed_in_the_settings(estimate, recodes):
    settings = """
        [surveys.indicators]
        ors = { file = "KR", denominator = "b5 = 1 and h11 in (1, 2)", numerator = "h13 in (1, 2)" }
        misspelt = { file = "KR", numerator = "h133 = 1" }
        wrong = { file = "KR", numerator = "h13" }
        [household_surveys.KEN-2018.indicators]
        anc1_skilled.numerator = "m2a_1 = 1"
    """
    outcome = estimate({"KR": recodes["KR"]}, settings)
    ill, last = recodes["KR"].query("h11 == 2"), recodes["KR"].query("bidx == 1 and v008 - b3 < 24")
    assert outcome.national.loc["ors", "estimate"] == pytest.approx(share(ill, ill["h13"] > 0))
    assert outcome.national.loc["anc1_skilled", "estimate"] == pytest.approx(share(last, last["m2a"]))
    assert "h133" in outcome.lacks["misspelt"] and "the nearest is h13" in outcome.notes
    assert "not true or false" in outcome.lacks["wrong"]


@pytest.mark.parametrize("variance", ["bootstrap", "jackknife"])
def test_the_variance_is_a_setting(baseline, variance):
    survey = replace(baseline.survey, method=SurveySettings(variance=variance, replicates=400))
    national = estimate_survey(survey).table.query("area_id == 'KEN' and subgroup == 'all'")
    ratio = national.set_index("indicator")["se"] / baseline.national["se"]
    assert ratio.between(0.75, 1.4).all() and (ratio != 1).all()


def test_a_later_file_supersedes_but_what_it_lacks_stays(estimate, recodes, baseline):
    corrected = recodes["KR"].assign(m15=21).drop(columns="h2")
    outcome = estimate({"KR": recodes["KR"], "KEKR72FL.DTA": corrected})
    assert outcome.national.loc["facility_delivery", "estimate"] == 1
    outcome.assert_agrees(baseline, ["bcg"])


def test_files_whose_first_interviews_straddle_a_new_year_are_one_survey(estimate, recodes):
    shifted = {name: frame.copy() for name, frame in recodes.items()}
    for frame in shifted.values():
        frame[frame.filter(regex="v008|v011|b3").columns] -= 5
    shifted["PR"].loc[0, "hv008"] -= 1
    outcome = estimate(shifted)
    assert [survey.survey_id for survey in outcome.surveys] == ["KEN-2017"]
    assert "cbr" in outcome.national.index


def test_two_surveys_of_one_year_are_not_mixed(estimate, recodes):
    outcome = estimate({"IR": recodes["IR"], "BR": recodes["BR"].assign(v008=recodes["BR"]["v008"] + 4)})
    assert [survey.survey_id for survey in outcome.surveys] == ["KEN-2018", "KEN-2018-2"]
    assert "tfr" in outcome.lacks and "--set name=" in outcome.surveys[1].warnings["two_surveys"]


def test_each_survey_of_a_year_keeps_its_own_regions(estimate, recodes):
    later = recodes["IR"].assign(v008=recodes["IR"]["v008"] + 4)
    outcome = estimate({"IR": recodes["IR"], "unlabelled.csv": later})
    names = [[region.area_id for region in survey.regions] for survey in outcome.surveys]
    assert names == [["North", "South"], ["region 1", "region 2"]]


def test_files_with_other_clusters_are_not_combined(estimate, recodes):
    outcome = estimate({"IR": recodes["IR"], "BR": recodes["BR"].assign(v024=3 - recodes["BR"]["v024"])})
    assert "do not share their clusters" in outcome.lacks["tfr"]
    assert "other_clusters" in outcome.survey.warnings


def test_a_repeated_record_counts_once(estimate, recodes, baseline):
    outcome = estimate({"IR": pd.concat([recodes["IR"], recodes["IR"].head(9)])})
    outcome.assert_agrees(baseline, ["mcpr_all"])
    assert "9 rows that repeat" in outcome.notes


def at_row_3(column, value):
    return lambda women: women.assign(**{column: women[column].mask(women.index == 2, value)})


@pytest.mark.parametrize(
    ("change", "country", "words"),
    [
        (at_row_3("v005", -1), None, "row 3, column 'v005'"),
        (at_row_3("v022", np.nan), None, "row 3, column 'v022'"),
        (at_row_3("v000", "UG7"), None, "several surveys"),
        (lambda women: pd.concat([women, women.head(1).assign(v313=9)]), None, "row 721.*of row 1,"),
        (lambda women: women.assign(v000="QQ7"), None, "--country"),
        (lambda women: women, "UGA", "a survey of KEN"),
        (lambda women: women.assign(mv005=1), None, "couples"),
        (lambda women: women.assign(v313="modern method"), None, "codes in place of labels"),
        (lambda women: women.assign(v008="June"), None, "v008"),
    ],
)
def test_a_bad_file_is_refused_with_its_place(estimate, recodes, change, country, words):
    with pytest.raises(InputError, match=words):
        estimate({"IR": change(recodes["IR"])}, country=country)
