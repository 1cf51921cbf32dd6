"""The DHS Program's exports. All figures are synthetic, except those from `shared`."""

import json

import pandas as pd
import pytest

USUAL = {
    "Indicator": "",
    "IndicatorId": "CH_VACC_C_DP3",
    "Value": 80.0,
    "DHS_CountryCode": "KE",
    "CountryName": "Kenya",
    "SurveyYear": 2022,
    "SurveyYearLabel": "2022",
    "SurveyId": "KE2022DHS",
    "CharacteristicCategory": "Total",
    "CharacteristicLabel": "Total",
    "ByVariableLabel": "",
    "IsPreferred": 1,
    "DenominatorWeighted": 300.4,
    "DenominatorUnweighted": 350,
    "CILow": "",
    "CIHigh": "",
}


def as_csv(*rows):
    return pd.DataFrame([USUAL | row for row in rows]).to_csv(index=False)


def as_json(*rows, pages=1):
    return json.dumps({"RecordCount": len(rows), "TotalPages": pages, "Data": [USUAL | row for row in rows]})


def region(label, value=80, **others):
    return {"CharacteristicCategory": "Region", "CharacteristicLabel": label, "Value": value} | others


def by(label, value, own_id="CH_VACC_C_DP3", preferred=0):
    return {"ByVariableLabel": label, "Value": value, "IndicatorId": own_id, "IsPreferred": preferred}


@pytest.mark.parametrize("written", [as_csv, as_json])
def test_the_nation_and_regions_are_read_and_other_groups_are_not(load, written):
    loaded = load(
        written(
            {"CILow": 77, "CIHigh": 83},
            region("Coast", 0.9, DenominatorUnweighted=""),
            {"CharacteristicCategory": "Residence", "CharacteristicLabel": "Urban"},
            {"IndicatorId": "FE_FRTR_W_TFR", "Indicator": "Total fertility rate", "Value": 3.4},
        )
    )
    assert loaded.kind == "survey_results"
    assert loaded.rows("country", "area", "year", "indicator", "estimate", "n", "ci_low", "source") == [
        ("KEN", "", 2022, "dtp3", 0.8, 350, 0.77, "KE2022DHS"),
        ("KEN", "Coast", 2022, "dtp3", 0.009, 300, None, "KE2022DHS"),
    ]
    assert "'Residence'" in loaded.notes and "'Total fertility rate'" in loaded.notes


def test_few_fields_and_the_programs_own_country_codes(load):
    loaded = load("SurveyId,IndicatorId,Value\nNI2012DHS,CH_VACC_C_MSL,68.7\nOS1986DHS,CH_VACC_C_MSL,50\n")
    assert loaded.rows("country", "year", "indicator", "estimate") == [("NER", 2012, "mcv1", 0.687)]
    assert "Ondo" in loaded.notes
    labelled = (
        "Indicator,SurveyType,SurveyYear,Value,CountryName\nPolio 0 vaccination received,DHS,2006,48,India\n"
    )
    assert load(labelled).rows("indicator", "source") == [("opv0", "DHS")]


def test_fieldwork_is_dated_by_its_first_year(load):
    assert load(as_csv({"SurveyYear": 2020, "SurveyYearLabel": "2019-21"})).rows("year") == [(2019,)]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([by("24-35", 70), by("12-23", 80)], ("dtp3", 0.8, 2021)),
        ([by("24-35", 70)], ("dtp3", 0.7, 2020)),
        ([by("12-23", 30, "CH_VACC_C_MS2", 1), by("24-35", 60, "CH_VACC_C_MS2")], ("mcv2", 0.6, 2021)),
        (
            [
                by(words, value, "CH_VACS_C_DP3")
                for words, value in (("Vaccination card", 60), ("Either source", 80))
            ],
            ("dtp3", 0.8, None),
        ),
        (
            [by("", 79, "CH_VACC_C_PT3", 1), by("", 80, preferred=1), by("", 70, "CH_VAC1_C_DP3", 1)],
            ("dtp3", 0.8, None),
        ),
        (
            [
                by("Three years preceding the survey", 52, "RH_DELP_C_DHF"),
                by("Five years preceding the survey", 48, "RH_DELP_C_DHF", 1),
            ],
            ("facility_delivery", 0.48, 2020),
        ),
        (
            [
                by("Five years preceding the survey", 48, "RH_ANCN_W_N4P"),
                by("Stillbirths, Two years preceding the survey", 40, "RH_ANCN_W_N4P"),
                by("Two years preceding the survey", 55, "RH_ANCN_W_N4P"),
            ],
            ("anc4", 0.55, 2021),
        ),
    ],
)
def test_one_cohort_is_chosen_and_dated(load, rows, expected):
    assert load(as_csv(*rows)).rows("indicator", "estimate", "reference_year") == [expected]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (as_csv({"IndicatorId": "CH_VAC1_C_MSL", "Indicator": "Measles vaccination received"}), "first year"),
        (as_csv(by("Mother's report", 20, preferred=1)), "either source"),
        (
            as_csv({"CountryName": "Atlantis", "DHS_CountryCode": "QQ"}, {}),
            "'Atlantis' is not a known country",
        ),
        (as_json({}, {"Value": "much"}), "row 2"),
        (as_csv({}, region("")), "nothing names the region"),
        ("Country,Survey,BCG vaccination received\nKenya,latest,97\n", "row 2, column 'Survey'"),
        (as_json(), "no list of figures"),
        (as_json({})[:-30], "truncated"),
    ],
)
def test_refusals(refusal, content, words):
    assert words in refusal(content)


def test_a_page_of_several_says_so(load):
    assert "page 1 of 3" in load(as_json({}, pages=3)).notes


NESTED = as_csv(
    region("West", SurveyId="KE2014DHS", SurveyYearLabel="2014"),
    *map(
        region,
        ("West", "..West", "..Lake", "Capital", "..Capital", "North (pre 2020)", "..North (post 2020)"),
    ),
)


@pytest.mark.parametrize(
    ("choice", "places"),
    [
        ("finest", ["West (wider)", "West", "Lake", "Capital", "North"]),
        ("widest", ["West", "West", "Capital", "North (pre 2020)"]),
        (
            "nested",
            ["West (wider)"] * 2
            + [
                "West (wider)/West",
                "West (wider)/Lake",
                "Capital",
                "North (pre 2020)",
                "North (pre 2020)/North",
            ],
        ),
    ],
)
def test_regions_at_several_levels(load, choice, places):
    rows = load(NESTED, options={"regions": choice}).rows("parent", "area")
    assert ["/".join(filter(None, row)) for row in rows] == places


def test_districts_of_one_name_keep_their_states(load):
    rows = load(as_csv(*map(region, ("A", "..Same", "..Own", "B", "..Same")))).rows("parent", "area")
    assert rows == [("A", "Same"), ("", "Own"), ("B", "Same")]


def test_hxl_tags_over_any_column(load):
    given = "IsPreferred,Value,SurveyId,IndicatorId\n,#indicator+value+num,#survey+id,\n1,80,KE2022DHS,CH_VACC_C_BCG\n"
    assert load(given).rows("estimate") == [(0.8,)]


def test_statcompiler_with_merged_cells_and_columns_moved(load):
    given = "BCG vaccination received,Characteristic,Survey,Country\n97,Total,2022 DHS,Kenya\n90,Region : Coast,,\n"
    assert load(given).rows("country", "area", "year") == [("KEN", "", 2022), ("KEN", "Coast", 2022)]


def test_hdx_as_published(load, shared):
    frame = load(shared / "data/publishers/dhs-hdx-subnational-gha.csv").tables["survey_results"]
    regions = frame[frame["indicator"] == "mcpr_married"].groupby("year")["area"].agg(set)
    assert (len(regions[2014]), len(regions[2022])) == (10, 16)
    assert {"Western", "Savannah"} < regions[2022] and "Western (pre 2022)" in regions[2014]


def test_statcompiler(load):
    loaded = load(
        ",,,,,\nCountry,Survey,Characteristic,DPT 3 vaccination received,Own a house,Measles vaccination received\n"
        "Kenya,2008-09 DHS,Total,86.4,12,70\nKenya,2008-09 DHS,Residence : Urban,87.7,5,71\n"
        "Kenya,2008-09 DHS,Region : Coast,80,,\nKenya,2008-09 DHS,Region : ..Lamu,(75.5),,\n,,,,,\n"
        "Measles vaccination received,Percentage of children who had received it by 12 months of age,,,,\n"
        '"ICF, 2015. The DHS Program STATcompiler.",,,,,\n'
    )
    assert loaded.rows("area", "year", "indicator", "estimate", "source", "source_row") == [
        ("", 2008, "dtp3", 0.864, "DHS", 3),
        ("Lamu", 2008, "dtp3", 0.755, "DHS", 6),
    ]
    assert "in the first year of life" in loaded.notes


def test_statcompiler_with_headers_over_several_rows(load):
    sheet = [
        ["Country", "Survey", "Place of delivery: Health facility"],
        [None, None, "Five years preceding the survey", None, None, "Two years preceding the survey"],
        [None, None, "Total", "Residence", "Region", "Total"],
        [None, None, None, "Rural", "Coast"],
        ["Kenya", "2014 DHS", 61, 50, 58, 65],
    ]
    rows = load({"Indicator Data": sheet}, name="export.xlsx").rows("area", "estimate", "reference_year")
    assert sorted(rows) == [("", 0.65, 2013), ("Coast", 0.58, 2012)]


def test_statcompiler_as_a_database(load):
    loaded = load(
        "Country Name,Survey Year,Survey Name,Indicator,By Variable,"
        "Characteristic Category,Characteristic Label,Value\n"
        "Kenya,2009,2008-09 DHS,BCG vaccination received,12-23,Region,Coast,97\n"
    )
    assert loaded.rows("area", "year", "indicator", "estimate") == [("Coast", 2008, "bcg", 0.97)]


def test_statcompiler_without_our_indicators(refusal, shared):
    assert "none of its indicators" in refusal(shared / "data/publishers/statcompiler-export.csv")
