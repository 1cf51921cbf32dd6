import json

import pytest


def test_diff_names_the_largest_change_and_its_input(project, programme, healthcov):
    project.ingest([programme("new.csv", births=1500), programme("other.csv", country="UGA", births=1010)])
    project.refresh()
    names = [release.name for release in project.releases()]
    rows = json.loads(
        healthcov("diff", *names, "--table", "target_population", "--format", "json", cwd=project.root).stdout
    )
    assert (rows[0]["country"], rows[0]["change_pct"]) == ("KEN", pytest.approx(50))
    assert {(row["country"], row["because"].split()[0]) for row in rows} == {
        ("KEN", "new.csv"),
        ("UGA", "other.csv"),
    }
    assert "target_population: 0 added, 0 removed" in healthcov("diff", *names, cwd=project.root).stdout
