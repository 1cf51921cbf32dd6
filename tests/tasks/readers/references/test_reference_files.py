"""Files of WUENIC's and official estimates. All figures are synthetic, except those from `shared`."""

import pytest

COLUMNS = ("year", "indicator", "source", "revision", "estimate")
TYPED = "country,year,indicator,source,estimate\nKEN,2020,Penta3,WUENIC,89\nKEN,2021,dtp3,official,103\n"


def references(loaded):
    return sorted(loaded.rows(*COLUMNS, table="reference_estimates"))


def test_typed_estimates_are_no_surveys(load):
    loaded = load(TYPED)
    assert list(loaded.tables) == ["reference_estimates"]
    assert references(loaded) == [
        (2020, "dtp3", "wuenic", 2020, 0.89),
        (2021, "dtp3", "official", 2021, 1.03),
    ]
    assert "over 100%" in loaded.notes


@pytest.mark.parametrize("given", [{"options": {"revision": "2023"}}, {"name": "wuenic2023rev.csv"}])
def test_the_revision_can_be_told(load, given):
    assert load(TYPED, **given).rows("revision") == [(2023,), (2023,)]


def test_refusals(refusal):
    assert "is not a year" in refusal(TYPED, options={"revision": "new"})
    assert "neither WUENIC nor" in refusal(TYPED + "KEN,2021,dtp3,DHS,80\n", kind="reference_coverage")


def test_the_joint_reporting_form(load):
    loaded = load(
        "iso3,year,antigen,target_number,doses,admin_coverage,official_coverage,wuenic\n"
        "KEN,2020,BCG,100,99,99,95,92\nKEN,2021,BCG,100,98,98,94,\n"
    )
    assert references(loaded) == [
        (2020, "bcg", "official", 2021, 0.95),
        (2020, "bcg", "wuenic", 2020, 0.92),
        (2021, "bcg", "official", 2021, 0.94),
    ]


def test_fastr(load):
    loaded = load(
        "admin_area_1,admin_area_2,year,indicator_id,indicator_common_id,survey_value,source,source_detail\n"
        "Kenya,NATIONAL,2020,IM_DTP3,penta3,0.9,WUENIC,2024 revision\n"
        "Kenya,NATIONAL,2014,ch_vac1_c_msl,measles1,0.4,DHS National,KE2014DHS\n"
    )
    assert references(loaded) == [(2020, "dtp3", "wuenic", 2024, 0.9)]
    assert loaded.rows("indicator", "is_survey") == [("dtp3", False), ("mcv1_first_year", True)]


def test_the_workbook_as_published(load, shared):
    loaded = load(shared / "data/publishers/wuenic-2024rev.xlsx")
    frame = loaded.tables["reference_estimates"]
    assert (list(loaded.tables), frame["indicator"].nunique()) == (["reference_estimates"], 16)
    row = frame.query("country == 'AFG' and indicator == 'dtp3' and year == 2023").iloc[0]
    assert (row["estimate"], row["revision"], row["source_sheet"]) == (0.6, 2024, "DTP3")
