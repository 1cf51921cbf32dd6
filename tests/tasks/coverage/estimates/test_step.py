import json

import pytest

from healthcov.flows.cli.commands.validate import validate
from healthcov.schemas.errors import HealthcovError

RESULTS = """country,area,year,indicator,estimate,n,source
    KEN,,2014,dtp3,0.90,3000,DHS
    KEN,,2022,dtp3,0.88,3000,DHS
    KEN,North,2022,dtp3,0.45,300,DHS"""


@pytest.fixture(scope="module")
def surveyed(project_with):
    project = project_with(RESULTS)
    project.refresh()
    return project


def test_surveys_alone_give_estimates_that_say_what_they_rest_on(surveyed):
    rows = surveyed.query("from coverage_estimates").set_index(["area", "year"])
    assert (rows.loc["Kenya"].index.min(), rows.loc["North"].index.min()) == (2013, 2021)
    assert rows.unreached.isna().all()
    north = rows.loc["North", 2021]
    assert north.ci_low < 0.45 < north.ci_high < 0.65
    assert north.evidence == (
        f"surveys {north.weight_surveys:.0%} (KEN-2022), the area above {north.weight_prior:.0%}"
    )
    assert north.evidence_fr.replace("\u00a0", "") == (
        f"enquêtes {north.weight_surveys:.0%} (KEN-2022), niveau supérieur {north.weight_prior:.0%}"
    )
    assert "(most from KEN-2022)" in rows.evidence["Kenya", 2020]


def test_explain_gives_the_weights_and_the_files_rows(surveyed, healthcov):
    where = ["area=North", "year=2021", "indicator=dtp3"]
    told = healthcov("-p", surveyed.root, "explain", "coverage_estimates", *where).stdout
    assert "Weights: surveys" in told and "file0.csv" in told


def test_validate_command(surveyed, capsys):
    validate(surveyed.root, format="json")
    rows = {(row["test"], row["model"]): row for row in json.loads(capsys.readouterr().out)}
    assert rows["nation", "last_survey"]["mae"] == pytest.approx(2)
    assert rows["nation", "coverage_estimates"]["coverage_pct"] == 100
    with pytest.raises(HealthcovError, match="survey of coverage"):
        validate(surveyed.root, until=2015)


def test_kenyas_worst_served_counties_are_found(shared, make_project, refresh_only):
    project, data = make_project(), shared / "data"
    project.ingest([data / "hmis/countdown/kenya.xlsx", data / "wpp/wpp2022-indicators-relaid.csv"])
    project.ingest(sorted((data / "epi").glob("kenya-c*")), country="KEN")
    project.ingest(data / "survey-results/regions-relaid.csv")
    refresh_only(project, ("areas", "surveys", "hmis", "population", "coverage"), ["KEN"])
    rows = project.query("from coverage_estimates where year = 2021 and indicator = 'dtp3' order by estimate")
    counties = rows[rows.area_level == 2]
    assert set(counties.area[:2]) == {"Garissa", "Mandera"}
    assert counties.ci_high[:2].max() < 0.7
    assert (counties.ci_high - counties.ci_low).median() < 0.22
    assert counties.unreached.sum() == pytest.approx(rows.unreached[rows.area_level == 0].item())
    flagged = project.query("from checks where check_name = 'count_survey_conflict' and status = 'flag'")
    assert "Garissa" in set(flagged.area[flagged.subject == "dtp3"])
