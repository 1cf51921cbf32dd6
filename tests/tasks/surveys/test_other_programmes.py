"""The synthetic survey, written as MICS6 and as a survey of no programme, gives what its DHS files do."""

import numpy as np
import pandas as pd
import pytest

from healthcov.schemas.errors import InputError
from healthcov.tasks.surveys import findings


def letter(is_chosen, option):
    return np.where(is_chosen, option, "")


def yes_or_no(is_yes):
    return np.where(is_yes, 1, 2)


def background(rows, weight, prefix="v"):
    names = {"HH1": "001", "stratum": "022", "HH7": "024", "HH6": "025"}
    columns = {name: rows[prefix + number] for name, number in names.items()}
    wealth = rows["v190" if prefix == "v" else "hv270"]
    return pd.DataFrame(columns | {"windex5": wealth, weight: rows[f"{prefix}005"] / 1e6})


def mics_women(recodes):
    women = recodes["IR"]
    latest = recodes["KR"].query("bidx == 1 and v008 - b3 < 24").set_index("caseid")
    birth = latest.reindex(women["caseid"]).reset_index()
    has_birth = birth["b3"].notna()
    rows = background(women, "wmweight").assign(
        WM17=1,
        WDOI=women["v008"],
        WDOB=women["v011"],
        WDOBLC=women["b3_01"],
        CM17=yes_or_no(has_birth),
        MN2=np.where(has_birth, yes_or_no(birth["m14"] > 0), np.nan),
        MN3A=letter(birth["m2a"] == 1, "A"),
        MN3B=letter(birth["m2b"] == 1, "B"),
        MN5=birth["m14"].where(birth["m14"] > 0),
        MN20=birth["m15"],
        MN21=np.where(birth["m15"] > 20, yes_or_no(birth["m17"] == 1), np.nan),
        MSTATUS=women["v502"].map({1: 1, 2: 2, 0: 3}),
        CP2=yes_or_no(women["v313"] > 0),
        CP4D=letter(women["v313"] == 3, "D"),
        CP4M=letter(women["v313"] == 2, "M"),
    )
    refusals = rows.head(5).assign(WM17=3, wmweight=0, windex5=0, WDOI=np.nan)
    return pd.concat([rows, refusals])


def mics_children(recodes):
    children = recodes["KR"].query("b5 == 1")
    doses, has_card = children[["h3", "h5", "h7"]].sum(axis=1), children["v001"] % 2 == 0
    return background(children, "chweight").assign(
        UF17=1,
        UF7Y=2018,
        UF7M=children["v008"] - 12 * 118,
        CAGE=children["v008"] - children["b3"],
        IM6BD=children["h2"].map({0: 0, 1: 44}),
        IM14=children["h2"].map({2: 1}),
        IM6PENTA1D=np.where(has_card, 12 * (doses >= 1), np.nan),
        IM6PENTA3D=np.where(has_card, 66 * (doses >= 3), np.nan),
        IM20=np.where(has_card, np.nan, yes_or_no(doses > 0)),
        IM21=doses.where(~has_card & (doses > 0)),
        IM6M1D=children["h9"].map({0: 0, 1: 30}),
        IM26=children["h9"].map({2: 1, 8: 8}),
        CA1=yes_or_no(children["h11"] == 2),
        CA6B=letter(children["h12z"] == 1, "B"),
        CA6K=letter(children["h12z"] == 0, "K"),
        CA14=yes_or_no(children["h22"] == 1),
        CA16=1,
        CA17=yes_or_no(children["h31b"] == 1),
        CA18=children["h31c"],
        CA21I=np.where(children["h32z"] == 1, "I", "?"),
    )


@pytest.fixture(scope="module")
def mics(estimate, recodes):
    births, members = recodes["BR"], recodes["PR"]
    dates = {"WDOI": births["v008"], "WDOB": births["v011"], "BH4C": births["b3"]}
    files = {
        "wm.sav": mics_women(recodes),
        "ch.sav": mics_children(recodes),
        "bh.sav": background(births, "wmweight").assign(**dates, BH5=2 - births["b5"], BH9C=births["b7"]),
        "hl.sav": background(members, "hhweight", "hv").assign(HL4=members["hv104"], HL6=members["hv105"]),
    }
    return estimate(files, country="KEN", year=2018)


def test_mics_agrees_with_dhs(mics, baseline):
    maternal = [
        "anc1",
        "anc4",
        "anc8",
        "anc1_skilled",
        "mcpr_married",
        "cpr_all",
        "traditional_use_unmarried",
    ]
    child = ["bcg", "dtp1", "dtp3", "mcv1", "diarrhoea_care", "ari_care", "fever_care"]
    mics.assert_agrees(baseline, [*maternal, *child, "tfr", "cbr", "nmr", "imr", "u5mr"])
    assert "5 rows without a completed interview" in mics.notes
    assert "unmet_need_married" in mics.lacks


def test_mics_delivery_is_of_the_last_birth(mics, recodes):
    last = recodes["KR"].query("bidx == 1 and v008 - b3 < 24")
    for code, is_yes in {
        "facility_delivery": last["m15"] > 20,
        "csection": (last["m15"] > 20) & (last["m17"] == 1),
    }.items():
        assert mics.national.loc[code, "estimate"] == pytest.approx(np.average(is_yes, weights=last["v005"]))
    assert set(pd.concat(mics.results.csection)["rate_indicator"]) == {"csection"}
    assert mics.survey.cases("diarrhoea_care").answers("diarrhoea").keys() == {"ca6b = 'B'", "ca6k = 'K'"}


def test_mics_unmet_need_follows_the_revised_definition(estimate):
    fecund = {
        "MSTATUS": 1,
        "CP1": 2,
        "CP2": 2,
        "CM17": 2,
        "UN7": 2,
        "UN14U": 1,
        "UN14N": 9,
        "SB2U": 3,
        "SB2N": 5,
    }
    cases = [
        ({}, True),
        ({"CP2": 1, "CP4D": "D"}, False),
        ({"UN7": 1, "UN8U": 2, "UN8N": 2}, True),
        ({"UN7": 1, "UN8U": 1, "UN8N": 6}, False),
        ({"CP1": 1, "CP2": None, "UN2": 2}, True),
        ({"CP1": 1, "CP2": None, "UN2": 1}, False),
        ({"CM17": 1, "MN35": 2, "DB2": 2, "UN14U": 9, "UN14N": 94}, True),
        ({"CM17": 1, "MN35": 2, "DB2": 1}, False),
        ({"UN14U": 3, "UN14N": 7}, False),
        ({"UN12B": "B"}, False),
        ({"MSTATUS": 3}, False),
        ({"MSTATUS": 3, "SB2U": 2, "SB2N": 1}, True),
    ]
    women = pd.DataFrame([fecund | answers for answers, _ in cases]).fillna({"CP4D": "", "UN12B": ""})
    women = women.assign(HH1=np.arange(len(women)) % 3, wmweight=1, WM17=1, WM6Y=2076, WM6M=2)
    survey = estimate({"wm.sav": women}, country="NPL").survey
    assert list(survey.cases("unmet_need_all").is_covered) == [has_need for _, has_need in cases]
    assert survey.survey_id == "NPL-2019"


def test_mics_needs_its_country_and_its_round(estimate, recodes):
    with pytest.raises(InputError, match="--country"):
        estimate({"wm.sav": mics_women(recodes)})
    with pytest.raises(InputError, match="not of MICS6"):
        estimate({"wm.sav": mics_women(recodes).rename(columns={"WM17": "WM7"})}, country="KEN")


DESCRIPTION = """
[household_surveys.KEN-2018]
weight = "poids"
cluster = "grappe"
strata = ["province", "milieu"]
area = "province"
urban = "milieu = 'ville'"
wealth = "richesse"
columns = { interview_cmc = "date" }
files.women.columns = { birth_cmc = "naissance" }
files.births.columns = { birth_cmc = "ne", mother_birth_cmc = "naissance", death_age_months = "deces" }
indicators.mcpr_married = { denominator = "union_ = 1", numerator = "methode = 3" }
"""
NAMES = {"v005": "poids", "v190": "richesse", "v008": "date", "v011": "naissance", "v502": "union_"}
NAMES |= {"v313": "methode", "b3": "ne", "b7": "deces"}


def described(rows):
    return (
        rows.filter(list(NAMES))
        .rename(columns=NAMES)
        .assign(
            grappe=rows["v001"] % 6,  # numbered within strata
            province=rows["v024"].map({1: "North", 2: "South"}),
            milieu=rows["v025"].map({1: "ville", 2: "campagne"}),
        )
    )


def test_any_survey_can_be_described(estimate, recodes, baseline):
    files = {"femmes.csv": described(recodes["IR"]), "naissances.csv": described(recodes["BR"])}
    files["femmes.csv"].loc[:2, ["province", "milieu"]] = ["NORTH", "Ville."]
    outcome = estimate(files, DESCRIPTION, "KEN", 2018, {"naissances.csv": {"file": "births"}})
    outcome.assert_agrees(baseline, ["mcpr_married", "tfr", "imr"])


def test_many_blanks_that_count_as_no_are_flagged(estimate, recodes):
    women = described(recodes["IR"].assign(v313=recodes["IR"]["v313"].replace(0, np.nan)))
    outcome = estimate({"femmes.csv": women}, DESCRIPTION, "KEN", 2018)
    (row,) = findings.of_survey(outcome.survey, outcome.results)
    assert row["check_name"] == "survey_blanks"
    assert row["statistic"] == pytest.approx(100 * women.query("union_ == 1")["methode"].isna().mean())


def test_a_census_of_clusters_has_no_sampling_error(estimate, recodes):
    settings = DESCRIPTION.replace("wealth =", 'stratum_size = "6"\nwealth =')
    outcome = estimate({"femmes.csv": described(recodes["IR"])}, settings, "KEN", 2018)
    assert outcome.national.loc["mcpr_married", "se"] == 0


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("", r"Add \[household_surveys.KEN-2018\]"),
        (DESCRIPTION.replace('"poids"', '"poid"'), "no column poid"),
        (DESCRIPTION.replace('weight = "poids"', ""), "no sampling weight"),
        (DESCRIPTION.replace("milieu = 'ville'", "milieu"), "urban is not true or false"),
        (DESCRIPTION.replace('"richesse"', '"province"'), "not a number from 1 to 5"),
        (DESCRIPTION.replace("wealth =", 'stratum_size = "2"\nwealth ='), "under its sample"),
    ],
)
def test_a_wrong_description_is_refused(estimate, recodes, settings, words):
    with pytest.raises(InputError, match=words):
        estimate({"femmes.csv": described(recodes["IR"])}, settings, "KEN", 2018)
