"""Surveys of North, Centre and South, in countries that have just those areas, one more, or many more."""

import pytest

OTHERS = {"KEN": [], "UGA": ["Isle"], "GHA": ["Isle", "Lakes", "Coast", "Desert"]}
LETTERS = {"KEN": "KE", "UGA": "UG", "GHA": "GH"}
SURVEYED = ["North", "Centre", "South"]
SETTINGS = "[surveys]\nreplicates = 50\n[effective_coverage]\nindicators.anc = ['anc1']\n" + "".join(
    f"""
    [facility_surveys.{country}-2018]
    types = {{ hospital = "factype = 1" }}
    services.anc.items.guidelines = "q1410 = 1"
    [household_surveys.{country}-2018]
    sources.anc = {{ hospital = "m57e = 1" }}
    """
    for country in OTHERS
)
# Shares that add up to 1 although areas are lacking.
CELLS = {(country, 2020): SURVEYED for country in OTHERS} | {
    ("UGA", 2010): SURVEYED,
    ("GHA", 2021): ["North", "Centre", "Upper Volta"],
    ("GHA", 2022): ["North", "Forest belt", "Savannah belt"],
}


@pytest.fixture(scope="module")
def project(make_project, refresh, write_births, write_stata, inventory, inventory_labels, tmp_path_factory):
    folder, project = tmp_path_factory.mktemp("part"), make_project(SETTINGS)
    (folder / "areas.csv").write_text(
        "country,area,parent,valid_from\n"
        + "".join(f"{country},{area},,\n" for country in OTHERS for area in SURVEYED)
        + "".join(f"{country},{area},,2015\n" for country, areas in OTHERS.items() for area in areas)
    )
    (folder / "cells.csv").write_text(
        "country,year,indicator,area,facility_type,area_share,coverage,coverage_n,readiness,readiness_n\n"
        + "".join(
            f"{country},{year},anc4,{area},post,{share},0.5,200,0.8,20\n"
            for (country, year), areas in CELLS.items()
            for area, share in zip(areas, (0.5, 0.3, 0.2), strict=True)
        )
    )
    project.ingest([folder / "areas.csv", folder / "cells.csv", *map(write_births, LETTERS.values())])
    project.ingest(
        write_stata(f"{letters}FC7AFLSP.DTA", inventory.assign(year=2018, of=letters), inventory_labels)
        for letters in LETTERS.values()
    )
    refresh(project)
    return project


def nations(project, table, year):
    rows = project.query(
        f"select distinct country, is_partial from {table} where area_level = 0 and year = {year}"
    )
    return rows.set_index("country")["is_partial"].to_dict()


@pytest.mark.parametrize(
    ("table", "year"),
    [
        *((name, 2018) for name in ("survey_estimates", "survey_evidence", "readiness", "equity_gaps")),
        *((name, year) for name in ("effective_coverage", "coverage_cascade") for year in (2018, 2020)),
    ],
)
def test_a_nation_from_some_areas_is_marked_and_from_few_is_withheld(project, table, year):
    assert nations(project, table, year) == {"KEN": False, "UGA": True}
    regions = project.query(
        f"select distinct country, is_partial from {table} where area_level = 1 and year = {year}"
    )
    assert sorted(regions["country"]) == sorted(OTHERS) and not regions["is_partial"].any()


def test_an_area_made_later_is_not_lacking(project):
    assert nations(project, "effective_coverage", 2010) == {"UGA": False}


def test_regions_that_match_no_area_may_be_groups_of_them(project):
    assert nations(project, "effective_coverage", 2021) == {"GHA": True}
    assert nations(project, "effective_coverage", 2022) == {"GHA": False}


def test_the_flag_names_what_is_lacking(project):
    rows = project.query("from checks where check_name = 'survey_areas' and year in (2018, 2020)")
    messages = rows.set_index(["country", "subject"])["message"]

    assert set(messages["UGA"].index) == {"UGA-2018", "facilities", "anc4.readiness"}
    assert "75% of the country's areas, and lack Isle." in messages["UGA", "UGA-2018"]
    assert (
        "43% of the country's areas, and lack Coast, Desert, Isle, Lakes. It gives no"
        in messages["GHA", "facilities"]
    )
    assert "KEN" not in set(rows["country"])
