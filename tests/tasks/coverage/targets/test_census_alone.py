"""A census and routine counts with no national births, from ingest to release. Alpha reaches 30% of its children."""

import pandas as pd
import pytest

from healthcov.flows.project import Project
from healthcov.schemas.tables.coverage import ROUTINE_RATIOS
from healthcov.tasks.refresh.step_inputs import step_inputs

BIRTHS = {"Alpha": 12_000, "Bravo": 6000, "Charlie": 9000, "Delta": 10_000, "Echo": 14_000, "Foxtrot": 8000}
AGES = {"0": 0.97, "1-4": 3.6, "5+": 25}
# By country: the census's year and persons for each birth, and what the finding on Alpha asks for.
CENSUSES = {
    "MWI": (2022, AGES, None),
    "KEN": (2022, {"all": 30}, "the child ages of the census of 2022"),
    "GHA": (2005, AGES, "later than that of 2005"),
}


@pytest.fixture(scope="module")
def project(tmp_path_factory, refresh_only):
    folder = tmp_path_factory.mktemp("census_alone")
    census = [
        {"country": code, "area": area, "year": year, "age_group": ages, "population": round(births * each)}
        for code, (year, groups, _) in CENSUSES.items()
        for area, births in BIRTHS.items()
        for ages, each in groups.items()
    ]
    counts = [
        {"country": code, "area": area, "period": 2025, "indicator": indicator}
        | {"value": round(births * each * (0.3 if area == "Alpha" else 0.97))}
        for code in CENSUSES
        for area, births in BIRTHS.items()
        for indicator, each in {"anc1": 1.05, "dtp1": 0.975}.items()
    ]
    for name, rows in {"census": census, "hmis": counts}.items():
        pd.DataFrame(rows).to_csv(folder / f"{name}.csv", index=False)
    project = Project.create(folder / "project", use_prefect=False)
    project.ingest(sorted(folder.glob("*.csv")))
    refresh_only(project, ("areas", "surveys", "hmis", "population", "coverage"), list(CENSUSES))
    return project


@pytest.mark.parametrize("code", CENSUSES)
def test_the_underserved_district_keeps_its_children_and_the_finding_names_what_is_lacking(project, code):
    rows = project.query(
        f"from best_targets where country = '{code}' and target = 'births' and area_level = 1"
    )
    assert rows.set_index("area")["value"].to_dict() == pytest.approx(BIRTHS, rel=0.05)
    found = project.query(
        f"from checks where country = '{code}' and check_name = 'few_served_or_few_children'"
    )
    messages = found.set_index("area_level")["message"].to_dict()
    assert "national `births` or WPP" in messages.pop(0)
    lacking = CENSUSES[code][2]
    assert lacking in messages[1] if lacking else not messages


def test_ratios_compare_the_areas_and_the_nation_has_none(project):
    with step_inputs(project.folder, (ROUTINE_RATIOS,), list(CENSUSES)) as inputs:
        rows = inputs.frame(ROUTINE_RATIOS).query("indicator == 'dtp1'")
    assert rows.query("area_id == country")["ratio"].isna().tolist() == [True] * 3
    ratios = rows.query("area_id != country").groupby("country")["ratio"]
    assert ratios.count().tolist() == [6] * 3
    assert (ratios.min() / ratios.median()).tolist() == pytest.approx([0.3 / 0.97] * 3, rel=0.01)
