import tomllib

import pytest

from healthcov.tasks.effective_coverage.crosswalk.household import type_of_answer
from healthcov.tasks.effective_coverage.crosswalk.toml_lines import is_one_of, setting

TYPES = dict.fromkeys(["hospital", "private", "gov_health_centre", "dispensary"], "") | {
    "type_upazila_health_complex": "Upazila health complex"
}


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        ("Antenatal care: govt. hospital", "hospital"),
        ("Centre de santé", "gov_health_centre"),
        ("Sub-centre", "dispensary"),
        ("Poste de santé", "dispensary"),
        ("Clinique privée", "private"),
        ("Mission hospital", "private"),
        ("Private nursing home", "private"),
        ("ANC: Upazila Health Complex", "type_upazila_health_complex"),
        ("Private pharmacy", "no_facility"),
        ("Respondent's home", "no_facility"),
        ("Other public", None),
    ],
)
def test_labels_are_placed_or_left_to_a_person(label, expected):
    assert type_of_answer(label, TYPES) == expected


def test_a_files_words_stay_text():
    condition = is_one_of("facility type", ['St Mary\'s "A"'], is_text=True)
    line = setting("hôpital", condition, "first\nweight = 0")
    assert tomllib.loads(line) == {"hôpital": """"facility type" = 'St Mary''s "A"'"""}


def test_the_draft_links_the_surveys_once_confirmed(
    make_project, refresh, write_births, write_stata, inventory, inventory_labels, healthcov
):
    project = make_project()
    project.ingest(write_births("KE", ("North", "Centre", "Sud")))
    project.ingest(write_stata("KEFC7AFLSP.DTA", inventory, inventory_labels), year=2018)
    draft = healthcov("-p", project.root, "crosswalk").stdout
    assert tomllib.loads(draft)["household_surveys"]["KEN-2018"] == {
        "sources": {
            "anc": {"gov_hospital": "m57e = 1", "gov_health_post": "m57g = 1", "no_facility": "m57a = 1"}
        }
    }

    confirmed = draft.replace(
        "# [household_surveys.KEN-2018.facility_r", "[household_surveys.KEN-2018.facility_r"
    )
    (project.root / "healthcov.toml").write_text(confirmed.replace("# Sud = ", "Sud = "), encoding="utf-8")
    refresh(project)
    found = project.query(
        """select estimate, is_borrowed from effective_coverage where area = 'Sud' and indicator = 'anc1'
        and facility_type = 'all' and subgroup = 'all' and is_preferred"""
    )
    assert found.to_numpy().tolist() == [[pytest.approx(0.3 * 0.75 + 0.4 * 0.625), False]]
