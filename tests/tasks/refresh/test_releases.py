import json

import duckdb
import pandas as pd
import pytest

from healthcov.schemas.errors import HealthcovError
from healthcov.schemas.tables import tables_in


def test_a_release_opens_without_healthcov_and_describes_itself(first_release):
    [release] = first_release.releases()
    assert (release.path.parent / "LATEST").read_text().strip() == release.name
    assert {"report.html", "healthcov.xlsx", "datapackage.json"} <= set(release.record["files"])
    assert [source["sha256"] for source in release.record["sources"]] == [
        s.sha256 for s in first_release.sources()
    ]
    assert release.record["seeds"] and release.record["versions"]["duckdb"] == duckdb.__version__
    resources = json.loads((release.path / "datapackage.json").read_text(encoding="utf-8"))["resources"]
    assert len(resources) == len(tables_in("published"))
    for resource in resources:
        parquet = pd.read_parquet(release.path / "parquet" / f"{resource['name']}.parquet")
        csv = pd.read_csv(release.path / resource["path"])
        assert list(parquet) == list(csv) == [field["name"] for field in resource["schema"]["fields"]]
        assert len(parquet) == len(csv) == release.record["tables"][resource["name"]]["rows"]
    columns = first_release.query("from duckdb_columns() semi join duckdb_tables() using (table_oid)")
    assert columns["comment"].notna().all()


def test_the_demos_keys_are_unique_with_one_preferred_row_each(demo_release):
    for table in tables_in("published"):
        key = table.key_names
        assert demo_release.query(
            f"select {', '.join(key)} from {table.name} group by all having count(*) > 1"
        ).empty, table.name
        if "is_preferred" in table.names:
            rest = ", ".join(name for name in key if name not in ("method", "model", "weighting"))
            assert demo_release.query(
                f"select {rest} from {table.name} group by all having count_if(is_preferred) != 1"
            ).empty, table.name


def test_nothing_new_makes_no_release_and_force_does(project):
    result = project.refresh()
    assert not result.is_new and "Nothing new" in result.summary()[0]
    project.folder.settings_file.write_text('# A remark.\n[schedule]\ncron = "0 0 1 1 *"\n')
    assert not project.refresh().is_new
    assert project.refresh(force=True).release.name.endswith(".2")


def test_retracting_leaves_earlier_releases_standing(project, programme, hashes, reported_births):
    [first] = project.releases()
    before = hashes(first.path)
    [wrong] = project.ingest(programme(births=9000)).accepted
    second = project.refresh().release
    project.retract(wrong.source.source_id)
    project.refresh()
    assert (reported_births(project), reported_births(project, release=second.name)) == ([1000], [9000])
    assert wrong.source.source_id not in set(project.query("from sources")["source_id"])
    assert hashes(first.path) == before


def test_the_gate_holds_a_release_until_it_is_accepted(project, programme, reported_births):
    project.folder.settings_file.write_text("[gate]\ntarget_change_pct = 10\n")
    # A release for another country alone must not hide Kenya's change from the gate.
    assert project.refresh("Uganda").release.record["countries"] == ["UGA"]
    project.ingest(programme(births=1200))
    held = project.refresh()
    assert held.is_held and any("from 1,000 to 1,200" in reason for reason in held.release.record["held_for"])
    assert project.refresh().is_held and len(project.releases()) == 2
    project.accept()
    assert reported_births(project) == [1200] and not project.refresh().is_new
    with pytest.raises(HealthcovError, match="holds no release"):
        project.accept()
