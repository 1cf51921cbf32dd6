import numpy as np
import pandas as pd
import pytest

from healthcov.schemas.errors import InputError
from healthcov.tasks.effective_coverage import facilities
from healthcov.tasks.refresh.step_inputs import step_inputs
from healthcov.tasks.refresh.steps import step_named

SETTINGS = """
[facility_surveys.KEN-2018]
types = { hospital = "factype = 1", post = "factype = 2" }
[facility_surveys.KEN-2018.services.anc]
items.guidelines = "q1410 = 1"
items.haemoglobin = "q1406_4 = 1"
items.misspelt = "q1411 = 1"
items.unasked = "q1412 = 1"
provider_items = { training = "p502_1 = 1" }
[facility_surveys.KEN-2018.services.anc.measures]
both = { all = ["guidelines", "training"] }
by_item = { items = ["guidelines", "training", "haemoglobin"] }
by_domain = { domains = [["guidelines", "training"], ["haemoglobin"]] }
broken = { all = ["misspelt"] }

[facility_surveys.KEN-2019]
regions = { North = "Upland", 2 = "Upland" }
types = { hospital = "v007 = 1" }
services.anc = { items.guidelines = "q1410 = 1", provider_items.training = "w147 = 1" }

[facility_surveys.KEN-2020]
weight = "1"
facility_id = "Code"
provider_facility_id = "works_at"
services.anc = { items.guidelines = "guidelines = 'yes'", provider_items.training = "trained = 1" }

[facility_surveys.KEN-2021]
services.anc = { items.guidelines = "q1410 = 1", provider_items.training = "p502_1 = 1" }
"""
RECODE_NAMES = {"region": "v001", "facil": "v004", "facwt": "v005", "factype": "v007", "mga": "v008"}


@pytest.fixture(scope="module")
def project(make_project, refresh, write_stata, inventory, inventory_labels, tmp_path_factory):
    project = make_project(SETTINGS)
    refusal = inventory.iloc[:1].assign(facil=99, q100=2, q1410=np.nan)
    wide = pd.DataFrame(0, inventory.index, [f"q9{number:03}" for number in range(400)])
    facilities = pd.concat([inventory.join(wide), refusal]).assign(q1412=np.nan, year=2018)
    # Facility 1 has two trained providers, 2 one of two, 3 none; the others have no interview.
    providers = pd.DataFrame(
        {"facil": [1, 1, 2, 2, 3, 500], "p502_1": [1, 1, 1, 0, 0, 1], "provwt": 1, "year": 2018}
    )
    project.ingest(
        [
            write_stata("KEFC7AFLSP.DTA", facilities, inventory_labels),
            write_stata("KEPV7AFLSP.DTA", providers),
        ]
    )

    recode = inventory.rename(columns=RECODE_NAMES).drop(columns="q100").assign(v000="KE8")
    staff = pd.DataFrame({"w000": "KE8", "w004": [1, 2], "w005": 1, "w147": [1, 0]})
    labels = {"v001": inventory_labels["region"]}
    project.ingest([write_stata("inventory.dta", recode, labels), write_stata("staff.dta", staff)], year=2019)

    folder = tmp_path_factory.mktemp("sara")
    (folder / "sara.csv").write_text("Code;Guidelines\nA1;yes\nA2;no\nA3;\nA4;yes\nTotal;\n")
    (folder / "staff.csv").write_text("works_at,trained\nA1,0\nA2,1\n")
    project.ingest(folder / "sara.csv", country="KEN", year=2020)
    project.ingest(folder / "staff.csv", "facility", "KEN", 2020, {"records": "providers"})

    project.ingest(write_stata("alone.dta", inventory), country="KEN", year=2021)
    project.ingest(write_stata("unset.dta", inventory.iloc[:20]), country="KEN", year=2022)
    refresh(project)
    return project


def readiness(project, year):
    rows = project.query("select * from readiness where year = ?", [year])
    return rows.set_index(["area", "facility_type", "measure"]).sort_index()


def messages(project, year):
    rows = project.query("select * from checks where year = ? and status <> 'pass'", [year])
    return rows.set_index(["check_name", "subject"])["message"]


def test_an_spa_names_its_own_country_year_and_design(project):
    found = readiness(project, 2018)
    assert found.loc[("Kenya", "all", "guidelines"), "n"] == 24
    assert found.loc[("Kenya", "all", "guidelines"), "estimate"] == pytest.approx((9 + 3 * 4) / 48)
    assert found.loc[("Centre", "post", "guidelines"), ["estimate", "se"]].tolist() == pytest.approx(
        [0.25, 0.25]
    )


def test_measures_and_provider_items(project):
    found = readiness(project, 2018).loc[("North", "hospital"), "estimate"]
    assert found[["training", "both", "by_item", "by_domain"]].tolist() == pytest.approx(
        [0.5, 0.5, 2.5 / 3, 0.875]
    )


def test_a_full_cell_is_not_certain(project):
    row = readiness(project, 2018).loc[("North", "hospital", "guidelines")]
    assert row[["estimate", "se", "ci_low", "ci_high"]].tolist() == pytest.approx(
        [1, 0, 4 / (4 + 1.96**2), 1]
    )


def test_a_faulty_item_costs_only_the_measures_that_use_it(project):
    assert not {"misspelt", "unasked", "broken"} & set(
        readiness(project, 2018).index.get_level_values("measure")
    )
    found = messages(project, 2018)
    assert "q1411" in found["readiness_item", "anc.misspelt"]
    assert "not asked" in found["readiness_item", "anc.unasked"]
    assert "1 of 6 providers" in found["facility_survey", "providers"]


def test_the_recode_with_regions_joined(project):
    found = readiness(project, 2019)
    assert found.loc[("Upland", "hospital"), "estimate"][["guidelines", "training"]].tolist() == [
        7 / 8,
        1 / 8,
    ]
    assert "12 of 24 facilities" in messages(project, 2019)["facility_type", "no_type"]


def test_records_that_the_settings_describe(project):
    found = readiness(project, 2020).loc[("Kenya", "all"), "estimate"]
    assert found[["guidelines", "training", "score"]].tolist() == [0.5, 0.25, 0.375]


def test_what_is_lacking_is_a_finding(project):
    assert "score" not in readiness(project, 2021).index.get_level_values("measure")
    assert "provider file" in messages(project, 2021)["readiness_item", "anc.training"]
    assert "healthcov crosswalk" in messages(project, 2022)["facility_survey", "settings"]
    assert "household survey" in messages(project, 2022)["effective_coverage", "all"]


def test_a_crash_is_not_taken_for_bad_settings(project, monkeypatch):
    step = step_named("readiness")
    monkeypatch.setattr(facilities, "interviewed", lambda *_: np.ones(2) + np.ones(3))
    with (
        step_inputs(project.folder, step.reads, uses_records=True) as inputs,
        pytest.raises(ValueError, match="broadcast"),
    ):
        step.compute(inputs)


def test_a_file_that_names_no_survey_is_refused(make_project, write_stata, inventory):
    with pytest.raises(InputError, match="--country ISO3 --year YEAR"):
        make_project().ingest(write_stata("inventory.dta", inventory))


def test_an_ethiopian_year_is_not_taken_for_a_gregorian_one(make_project, write_stata, inventory):
    with pytest.raises(InputError, match="--year"):
        make_project().ingest(write_stata("ETFC81FLSP.DTA", inventory.assign(year=2014)))


def test_client_files_are_refused(make_project, write_stata, inventory):
    with pytest.raises(InputError, match="clients"):
        make_project().ingest(write_stata("KEAN7AFLSP.DTA", inventory.assign(clientwt=1)), year=2018)


def test_a_blank_weight_is_not_taken_for_a_refusal(make_project, tmp_path):
    (tmp_path / "sara.csv").write_text("id,weight\n1,2.5\n2,0\n3,\n")
    project = make_project('[facility_surveys.KEN-2018]\nweight = "weight"')
    with pytest.raises(InputError, match="row 4, column 'weight'"):
        project.ingest(tmp_path / "sara.csv", "facility", "KEN", 2018)


def test_all_faults_of_the_design_are_named_at_once(make_project, inventory, tmp_path):
    faulty = inventory.astype({"factype": float})
    faulty.loc[0, "facwt"], faulty.loc[3, "facil"], faulty.loc[5, "factype"] = -1, 2, np.nan
    faulty.to_csv(tmp_path / "spa.csv", index=False)
    with pytest.raises(InputError) as refusal:
        make_project().ingest(tmp_path / "spa.csv", country="KEN", year=2018)
    assert [(f.row, f.column) for f in refusal.value.faults] == [(2, "facwt"), (5, "facil"), (7, "factype")]
