import gzip
import zipfile

import duckdb
import pytest

from healthcov.schemas.errors import InputError

HEADER = "country,year,vaccine,target,doses\n"


def test_all_faults_come_at_once_with_row_and_column_and_good_files_still_load(
    project, write, programme, healthcov
):
    rows = (
        "KEN,2020,bcg,-5,3\nAtlantis,2020,bcg,5,3\nKEN,2021,bcg,5,3\nKEN,2021,bcg,6,3\nKEN,2022,bcg,5,many\n"
    )
    run = healthcov("ingest", write("bad.csv", HEADER + rows), programme(country="TZA"), "-p", project.root)
    assert run.returncode == 1 and "Traceback" not in run.stderr
    for place in (
        "row 2, column 'target'",
        "row 3, column 'country'",
        "row 5, column 'target'",
        "row 6, column 'doses'",
    ):
        assert place in run.stderr
    assert "duplicate of row 4" in run.stderr
    assert [source.file_name for source in project.sources()] == ["KEN.csv", "UGA.csv", "programme.csv"]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("empty.csv", b""),
        ("header.csv", HEADER.encode()),
        ("other.csv", b"a,b\n1,2\n"),
        ("noise.xlsx", bytes(range(256)) * 9),
        ("cut.zip", b"PK\x03\x04" + bytes(60)),
        ("cut.csv.gz", gzip.compress((HEADER + "KEN,2020,bcg,5,3\n" * 999).encode(), mtime=0)[:60]),
    ],
)
def test_a_refused_file_leaves_the_project_as_it_was(project, tmp_path, hashes, name, content):
    (tmp_path / name).write_bytes(content)
    before = hashes(project.root)
    with pytest.raises(InputError, match=name):
        project.ingest(tmp_path / name)
    assert hashes(project.root) == before


def test_a_file_ingested_twice_is_one_source(project, programme):
    result = project.ingest(programme("renamed.csv"))
    assert ([source.file_name for source in result.known], result.accepted, len(project.sources())) == (
        ["KEN.csv"],
        [],
        2,
    )


def test_a_dry_run_shows_the_rows_and_loads_nothing(project, programme, hashes):
    before = hashes(project.root)
    [accepted] = project.ingest(programme(country="Tanzania"), dry_run=True).accepted
    assert accepted.previews[0].rows[0][:5] == ("TZA", "", "", 2023, "bcg")
    assert hashes(project.root) == before


def test_every_loaded_row_knows_its_file_and_row(first_release):
    with duckdb.connect(first_release.folder.warehouse, read_only=True) as warehouse:
        query = "select source_id, source_row from programme where country = 'UGA' and year = 2024 and vaccine = 'bcg'"
        assert warehouse.sql(query).fetchall() == [(first_release.sources()[1].source_id, 4)]


def test_a_later_source_supersedes_but_a_blank_erases_nothing(project, write):
    project.ingest(write("later.csv", f"{HEADER}KEN,2024,bcg,,950\n"))
    project.refresh()
    query = "select year, target, doses from programme_series where area_id = 'KEN' and vaccine = 'bcg' "
    query += "and doses > 0 order by year"
    assert project.query(query).values.tolist() == [[2023, 1000, 900], [2024, 1000, 950]]


def test_a_zip_members_name_never_becomes_a_path(project, programme, tmp_path):
    with zipfile.ZipFile(tmp_path / "round.zip", "w") as archive:
        archive.writestr("../../../../escaped.csv", programme(country="TZA").read_text())
        archive.writestr("/deep/RWA.csv", programme(country="RWA").read_text())
    assert [a.source.countries for a in project.ingest(tmp_path / "round.zip").accepted] == [
        ("TZA",),
        ("RWA",),
    ]
    assert not list(tmp_path.parent.rglob("escaped*"))


@pytest.mark.parametrize("limit", ["file_mb = 0.00001", "unpacked_mb = 0.00001", "columns = 3"])
def test_a_file_past_a_limit_is_refused_with_the_setting_named(make_project, programme, tmp_path, limit):
    with zipfile.ZipFile(tmp_path / "one.zip", "w") as archive:
        archive.write(programme(), "programme.csv")
    with pytest.raises(InputError, match=limit.split()[0]):
        make_project(f"[limits]\n{limit}").ingest(tmp_path / "one.zip")


def test_an_unused_country_and_an_earlier_file_of_the_same_name_are_pointed_out(project, programme):
    [accepted] = project.ingest(programme("KEN.csv", births=1100), country="UGA").accepted
    assert any("--country UGA was not used" in note for note in accepted.notes)
    assert any(f"--retract {project.sources()[0].source_id}" in note for note in accepted.notes)
