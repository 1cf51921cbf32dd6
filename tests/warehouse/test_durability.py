import errno
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

from healthcov.flows.project import Project
from healthcov.schemas.errors import HealthcovError
from healthcov.tasks.audit.verify_hashes import altered_files
from healthcov.warehouse import connection, formats
from healthcov.warehouse.files import remove_folder

FORMAT_1 = Path(__file__).parent / "format-1.zip"
CLI = [sys.executable, "-m", "healthcov.flows.cli"]

# Ends the process with no clean-up, as kill -9 does, just before a rename whose target ends in argv[1].
DIES_AT_RENAME = """
import os, sys
from healthcov.flows.cli import main
ending = sys.argv.pop(1)
sys.addaudithook(lambda event, args: event == "os.rename" and str(args[1]).endswith(ending) and os._exit(9))
main()
"""
WRITES_SMALL_FILES_ONLY = """
import resource
from healthcov.flows.cli import main
resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))
main()
"""


def assert_whole(project):
    assert all(not altered_files(project.folder, release) for release in project.releases())
    assert (project.folder.releases / "LATEST").read_text().strip() in [r.name for r in project.releases()]


@pytest.mark.parametrize("line", ["Loading", "Writing release"])
def test_a_killed_process_loses_nothing(project, programme, reported_births, line):
    command = [*CLI, "ingest", programme(births=1300), "--refresh"]
    with subprocess.Popen(
        command, cwd=project.root, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    ) as run:
        assert any(said.startswith(line) for said in run.stderr)
        run.kill()
    assert_whole(project)
    project.refresh()
    assert reported_births(project) == [1300]


@pytest.mark.parametrize("target", ["index.json", "LATEST"])
def test_a_death_between_two_renames_is_mended(project, programme, reported_births, target):
    project.ingest(programme(births=1300))
    assert (
        subprocess.run(
            [sys.executable, "-c", DIES_AT_RENAME, target, "refresh"], cwd=project.root, capture_output=True
        ).returncode
        == 9
    )
    assert_whole(project)
    latest = project.refresh().release
    assert reported_births(project) == [1300] and len(project.releases()) == 2
    assert (project.folder.releases / "LATEST").read_text().strip() == latest.name


def test_a_disk_that_takes_no_more_publishes_nothing(project, programme, reported_births):
    pytest.importorskip("resource", reason="limits on file size are Unix's")
    project.ingest(programme(births=1300))
    command, plain = (
        [sys.executable, "-c", WRITES_SMALL_FILES_ONLY, "refresh"],
        os.environ | {"HEALTHCOV_DEBUG": ""},
    )
    run = subprocess.run(command, cwd=project.root, capture_output=True, text=True, env=plain)
    assert run.returncode == 1 and "disk is full" in run.stderr and "Traceback" not in run.stderr
    assert_whole(project)
    assert reported_births(project) == [1000]
    project.refresh()
    assert reported_births(project) == [1300]


def test_a_full_disk_is_not_taken_for_a_bad_file(project, programme, monkeypatch, hashes):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = hashes(project.root)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        project.ingest(programme(births=1300))
    assert hashes(project.root) == before


def test_a_second_writer_waits_and_a_reader_does_not(project, programme, healthcov):
    with project.folder.writing():
        second = subprocess.Popen(
            [*CLI, "ingest", programme(births=1300)], cwd=project.root, stderr=subprocess.PIPE, text=True
        )
        assert "Waiting" in second.stderr.readline()
        assert (
            healthcov(
                "sql", "select count(*) from areas", "--format", "csv", cwd=project.root
            ).stdout.split()[1]
            == "2"
        )
        project.ingest(programme("first.csv", country="TZA"))
    second.communicate()
    assert second.returncode == 0
    assert [source.file_name for source in project.sources()][2:] == ["first.csv", "programme.csv"]


@pytest.mark.parametrize("damage", [Path.unlink, lambda path: path.write_bytes(b"not a database" * 999)])
def test_a_lost_warehouse_is_rebuilt_from_the_sources(project, damage):
    damage(project.folder.warehouse)
    remove_folder(project.folder.work)
    assert not project.refresh().is_new
    with duckdb.connect(project.folder.warehouse, read_only=True) as warehouse:
        assert warehouse.sql("select count(*) from programme").fetchall() == [(8,)]


@pytest.mark.parametrize("newer", ["warehouse", "source"])
def test_a_newer_format_is_refused_unharmed(project, programme, hashes, newer):
    if newer == "warehouse":
        with duckdb.connect(project.folder.warehouse) as warehouse:
            warehouse.execute("update warehouse_format set format = 99")
    else:
        record = next(project.folder.sources.glob("*/source.json"))
        record.write_text(json.dumps(json.loads(record.read_text()) | {"format": 99}))
    before = hashes(project.root)
    for work in (project.refresh, lambda: project.ingest(programme(births=5))):
        with pytest.raises(HealthcovError, match=r"format 99.*Upgrade"):
            work()
    assert hashes(project.root) == before


def test_a_migration_commits_with_its_version_or_not_at_all(project, monkeypatch):
    def add_table(warehouse):
        warehouse.execute("create table added (x integer)")

    def fail_halfway(warehouse):
        warehouse.execute("drop table added; select error('halfway')")

    now = formats.FORMAT
    monkeypatch.setattr(formats, "FORMAT", now + 2)
    monkeypatch.setattr(formats, "MIGRATIONS", {now: add_table, now + 1: fail_halfway})
    with duckdb.connect(project.folder.warehouse) as warehouse:
        with pytest.raises(duckdb.Error, match="halfway"):
            formats.migrate(warehouse, now)
        assert (
            connection.one_value(
                warehouse, "select format + (select count(*) from added) from warehouse_format"
            )
            == now + 1
        )


def test_a_project_of_format_1_still_opens(tmp_path, programme, reported_births, healthcov):
    """The fixture holds synthetic data, and must never be made again."""
    shutil.unpack_archive(FORMAT_1, tmp_path / "old")
    project = Project(tmp_path / "old")
    assert_whole(project)
    assert [(source.file_name, bool(source.retracted_at)) for source in project.sources()] == [
        ("programme.csv", False),
        ("wrong.csv", True),
        ("census.csv", False),
    ]
    assert reported_births(project, release="2026.1") == [1000]
    project.ingest(programme(country="UGA"))
    assert project.refresh().is_new
    assert (reported_births(project), reported_births(project, "UGA")) == ([1000], [1000])
    assert set(project.query("select area from areas where country = 'KEN'")["area"]) == {
        "Jamhuri",
        "East",
        "West",
    }
    assert "UGA" in healthcov("diff", "2026.1", "latest", cwd=project.root).stdout
