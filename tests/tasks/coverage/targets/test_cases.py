"""The shared cases and Kenya's real files, from ingest to release."""

import pandas as pd
import pytest

from healthcov.tasks.areas.names import loose_name_key

SUBJECTS = ("areas", "surveys", "population", "hmis", "coverage")


@pytest.fixture
def refreshed(make_project, refresh_only):
    def project_of(files, **options):
        project = make_project()
        project.ingest(list(files), **options)
        refresh_only(project, SUBJECTS, ["KEN"])
        return project

    return project_of


def test_the_low_district_keeps_its_children_and_comes_out_lowest(shared, refreshed):
    project = refreshed((shared / "cases/estimates/combined-hides-low-district").glob("*.csv"))
    assert project.query("select min(value) from best_targets where target = 'births'").iloc[0, 0] > 9000
    rows = project.query("from best_coverage where indicator = 'dtp3' and year = 2023 order by estimate")
    assert (rows["area"][0], rows["estimate"][0]) == ("Juliet", pytest.approx(0.475, abs=0.02))


def test_mcv2_is_divided_by_its_own_cohort(shared, refreshed):
    project = refreshed((shared / "cases/estimates/mcv2-cohort").glob("*.csv"))
    found = project.query("select estimate from best_coverage where year = 2024 and indicator = 'mcv2'")[
        "estimate"
    ]
    assert found.item() == pytest.approx(0.8, abs=0.001)


def test_kenyas_counties_from_the_census_of_2009_and_the_hmis(shared, refreshed):
    data = shared / "data"
    names = ["wpp/wpp2022-indicators-relaid.csv", "hmis/countdown/kenya.xlsx", "censuses/KEN/known.csv"]
    project = refreshed(data / name for name in names)
    rows = project.query("from best_targets where target = 'births' and area_level = 2")
    births = rows.assign(area=rows["area"].map(loose_name_key)).pivot(
        index="area", columns="year", values="value"
    )
    truth = pd.read_csv(data / "censuses/KEN/truth.csv").query("measure == 'under1'")
    truth = truth.set_index(truth["area"].map(loose_name_key))["value"]
    errors = births[2019] / births[2019].sum() / (truth / truth.sum()) - 1
    assert errors.count() == 47 and errors.abs().median() < 0.07
    assert (births[2019] / births[2018] - 1).abs().max() < 0.06


def test_a_census_that_missed_infants_does_not_cut_the_worst_served_counties_targets(shared, refreshed):
    data = shared / "data"
    files = [data / "wpp/wpp2022-indicators-relaid.csv", data / "hmis/countdown/kenya.xlsx"]
    project = refreshed([*files, *data.glob("epi/kenya-census-2009-2019*")], country="KEN")
    rows = project.query("from best_coverage where indicator = 'dtp1' and year = 2019").set_index("area")
    assert rows["estimate"][["Garissa", "Mandera", "Wajir"]].max() < 1.1
