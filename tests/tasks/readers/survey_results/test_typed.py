"""The `survey_results` layout. All figures are synthetic, except those from `shared`."""

import pytest

from healthcov.tasks.readers.survey_results.typed import LAYOUT

HEADER = "country,area,year,indicator,estimate,se,n,ci_low,ci_high,reference_year,source\n"


def test_a_countys_value(load):
    loaded = load("country,area,year,indicator,value\nKEN,Wajir,2022,dtp1,0.8\n")
    assert loaded.kind == "survey_results"
    assert loaded.rows("area", "year", "indicator", "estimate") == [("Wajir", 2022, "dtp1", 0.8)]


def test_a_report_as_it_is_printed(load):
    loaded = load(
        HEADER
        + "Kenya,,2021-22,Penta 3,89.2,0.7,3679,87.8,90.6,,DHS\nKenya,Lamu,2021-22,Measles,(74.5),,31,,,2020,DHS\n"
        "Kenya,Lamu,2021-22,BCG,*,,12,,,,DHS\nKenya,,2021-22,Stunting,18,,,,,,DHS\n"
        "Kenya,,2021-22,Place of delivery: Health facility,82,,,,,,DHS\n"
    )
    assert loaded.rows("year", "indicator", "estimate", "se", "ci_low", "reference_year") == [
        (2021, "dtp3", 0.892, 0.007, 0.878, None),
        (2021, "mcv1", 0.745, None, None, 2020),
        (2021, "facility_delivery", 0.82, None, None, None),
    ]
    assert "'stunting'" in loaded.notes and "1 rows with no estimate" in loaded.notes


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("KEN,A,2022,dtp3,85,,,,,,\nKEN,B,2022,dtp3,0.9,,,,,,", "could be a share"),
        ("KEN,A,2022,dtp3,1,,,,,,", "100% or 1%"),
        ("KEN,A,2022,dtp3,104,,,,,,", "between 0 and 100%"),
        ("KEN,A,2022,dtp3,85,0.02,,,,,", "looks like a share"),
        ("KEN,A,2022,dtp3,0.85,2.1,,,,,", "so large a standard error"),
        ("KEN,A,2022,dtp3,85,,,0.8,0.9,,", "does not fit"),
        ("KEN,A,2022,dtp3,85,,,80,,,", "one limit only"),
        ("KEN,A,2022,dtp3,85,,,,,2002,", "10 years"),
        ("KEN,A,2022,dtp3,85,,,,,2023,", "row 2, column 'reference_year': the service is dated after"),
        ("KEN,A,2021-22,dtp3,85,,,,,2023,", "after the fieldwork"),
        ("KEN,A,2022,stunting,25,,,,,,", "none of its indicators"),
        ("KEN,A,2022,dtp3,85,,,,,,DHIS2", "no survey"),
    ],
)
def test_what_cannot_be_right_is_refused(refusal, rows, words):
    assert words in refusal(f"{HEADER}{rows}\n")


def test_the_service_may_be_in_the_last_year_of_the_fieldwork(load):
    loaded = load(HEADER + "KEN,,2021-22,anc4,60,,,,,2022,\nKEN,,2014,anc4,50,,,,,2014,\n")
    assert loaded.rows("year", "reference_year") == [(2021, 2022), (2014, 2014)]


def test_a_french_report(load):
    loaded = load(
        "Pays;Région;Année;Indicateur;Couverture (%);Effectif;Enquête\n"
        "Malawi;Ensemble;2024;Penta 3;74,4 %;3 000;EDS 2024\nMalawi;Nord;2024;Penta 3;75,4 %;750;EDS 2024\n"
    )
    assert loaded.kind == "survey_results"
    assert loaded.rows("area", "estimate", "n") == [("", 0.744, 3000), ("Nord", 0.754, 750)]


@pytest.mark.parametrize("indicator", LAYOUT["indicator"].headers)
@pytest.mark.parametrize("size", LAYOUT["n"].headers)
def test_a_sample_size_makes_no_census(load, indicator, size):
    assert load(f"pays,année,{indicator},valeur,{size}\nKEN,2022,dtp3,80,300\n").kind == "survey_results"


def test_the_unit_can_be_stated(load):
    given = HEADER + "KEN,A,2022,anc8,0.9,,,,,,\nKEN,B,2022,anc8,4,,,,,,\n"
    assert load(given, options={"unit": "percent"}).rows("estimate") == [(0.009,), (0.04,)]


def test_wuenic_among_surveys_is_left_out(load):
    loaded = load(HEADER + "KEN,,2022,dtp3,89,,,,,,DHS\nKEN,,2022,dtp3,97,,,,,,WUENIC\n")
    assert loaded.rows("source", "estimate") == [("DHS", 0.89)]


def test_a_region_respelt_between_surveys_is_one_area(load):
    rows = [
        ("Nairobi", 2014),
        ("Nairobi City", 2022),
        ("Zomba", 2014),
        ("Zomba City", 2022),
        ("Zomba Rural", 2022),
    ]
    loaded = load(HEADER + "".join(f"KEN,{area},{year},dtp3,80,,,,,,DHS\n" for area, year in rows))
    assert [area for (area,) in loaded.rows("area")] == [
        "Nairobi",
        "Nairobi",
        "Zomba",
        "Zomba City",
        "Zomba Rural",
    ]


@pytest.mark.parametrize(("name", "count"), [("regions", 4760), ("vaccination-surveys", 1104)])
def test_published_results_load_unedited(load, shared, name, count):
    assert len(load(shared / f"data/survey-results/{name}-relaid.csv").tables["survey_results"]) == count
