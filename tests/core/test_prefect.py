"""Real servers and processes, all on localhost."""

import json
import os
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from datetime import UTC, datetime

import httpx
import psutil
import pytest

from healthcov.flows.serve import inbox, schedule
from healthcov.schemas.settings.operations import ScheduleSettings
from healthcov.warehouse.connection import scratch_database
from healthcov.warehouse.diff import compare_releases
from healthcov.warehouse.sources import Reading

WITH_PREFECT = {"HEALTHCOV_NO_PREFECT": "", "PREFECT_API_URL": "", "HEALTHCOV_DEBUG": ""}
PATIENCE_SECONDS = 240


def eventually(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.2)
    return result


@contextmanager
def started(*arguments, **options):
    process = subprocess.Popen([sys.executable, "-m", *map(str, arguments)], text=True, **options)
    try:
        yield process
    finally:
        if process.poll() is None:
            for child in psutil.Process(process.pid).children(recursive=True):
                child.kill()
            process.kill()
        process.wait()


def test_a_command_records_its_tasks_as_a_graph(project, programme, healthcov):
    run = healthcov("ingest", programme(births=1300), "--refresh", cwd=project.root, env=WITH_PREFECT)
    assert run.returncode == 0 and run.stderr.count("Starting Prefect") == 1 and "Published" in run.stdout
    with closing(sqlite3.connect(project.folder.work / "prefect" / "prefect.db")) as records:
        assert records.execute("select state_type from flow_run").fetchall() == [("COMPLETED",)] * 2
        tasks = records.execute(
            "select name, id, task_inputs from task_run where state_type = 'COMPLETED'"
        ).fetchall()
    ids, inputs = ({task[0]: task[at] for task in tasks} for at in (1, 2))
    assert ids["target_population"] in inputs["admin_coverage"] and ids["admin_coverage"] in inputs["publish"]


def test_a_refusal_does_not_wait_for_prefect(project, write, healthcov):
    run = healthcov("ingest", write("odd.csv", "a,b\n1,2\n"), "--refresh", cwd=project.root, env=WITH_PREFECT)
    assert run.returncode == 1 and "Prefect" not in run.stderr
    assert not (project.folder.work / "prefect" / "server.log").exists()


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot ask another process to stop")
def test_serve_makes_the_missed_run_and_one_release_for_a_round(
    project, programme, reported_births, tmp_path
):
    project.folder.settings_file.write_text("[schedule]\ninbox_quiet_seconds = 1\n")
    (project.folder.work / schedule.MARK_NAME).write_text("2020-01-01 00:00:00")
    round_folder = project.folder.inbox / "TZA" / "2024"
    round_folder.mkdir(parents=True)
    log = tmp_path / "serve.log"
    with (
        log.open("w") as errors,
        started(
            "healthcov.flows.cli",
            "serve",
            "--port",
            0,
            cwd=project.root,
            env=os.environ | WITH_PREFECT,
            stderr=errors,
        ) as serve,
    ):
        with (round_folder / "slow.csv").open("w") as copying:
            print("vaccine,target,doses\nbcg,7", end="", file=copying, flush=True)
            (project.folder.inbox / "new.csv").write_text(programme(births=1300).read_text())
            (project.folder.inbox / "odd.csv").write_text("a,b\n1,2\n")
            eventually(lambda: "Nothing new" in log.read_text() or serve.poll() is not None)
            assert "was missed" in log.read_text() and len(project.sources()) == 2
            copying.write("00,600\n")
        eventually(lambda: "Published release" in log.read_text())
        assert (reported_births(project), reported_births(project, "TZA"), len(project.releases())) == (
            [1300],
            [700],
            2,
        )
        assert inbox.look(project.folder) == []
        assert "layout" in (project.folder.inbox / "rejected" / "odd.csv.reason.txt").read_text()

        api = (project.folder.work / "serve.url").read_text()
        deployments = {d["name"]: d for d in httpx.post(f"{api}/deployments/filter", trust_env=False).json()}
        assert set(deployments) == {"annual", "inbox"}
        assert deployments["annual"]["schedules"][0]["schedule"]["cron"] == "0 6 15 1 *"
        assert "<html" in httpx.get(api.removesuffix("api"), follow_redirects=True, trust_env=False).text
        assert (
            httpx.get(
                f"{api}/health", headers={"Origin": "http://example.invalid"}, trust_env=False
            ).status_code
            == 403
        )
        children = psutil.Process(serve.pid).children(recursive=True)
        serve.terminate()
        assert serve.wait(60) == 0
    assert not psutil.wait_procs(children, timeout=5)[1] and "Traceback" not in log.read_text()


def test_a_run_is_missed_only_if_it_came_due_since_the_last(project):
    yearly = ScheduleSettings(cron="0 6 15 1 *", timezone="Africa/Nairobi")
    (project.folder.work / schedule.MARK_NAME).write_text("2024-01-15 02:59:00")
    assert schedule.missed_run(project.folder, yearly) == datetime(2024, 1, 15, 3, tzinfo=UTC)
    schedule.note_scheduled_run(project.folder)
    assert schedule.missed_run(project.folder, yearly) is None


@pytest.mark.parametrize(
    ("path", "reading"),
    [
        ("KEN/2024/facility/x.dta", Reading("facility", "KEN", 2024)),
        ("fin/Ghana/x.csv", Reading(None, "GHA")),
        ("KEN.csv", Reading()),
    ],
)
def test_the_path_in_the_inbox_says_how_to_read_a_file(first_release, path, reading):
    assert inbox.reading_from_path(first_release.folder, first_release.folder.inbox / path) == reading


def test_dask_gives_the_same_numbers_though_a_worker_is_killed(project, tmp_path):
    """The workers start in an empty folder, and refuse to open anything of the project's."""
    guard = tmp_path / "guard.py"
    guard.write_text(
        "import os, sys\n"
        "def refuse(event, args):\n"
        f"    assert event != 'open' or {project.root.name!r} not in str(args[0])\n"
        "    if event == 'tempfile.mkdtemp' and 'healthcov-' in args[0] and os.environ.get('DIES'):\n"
        "        os._exit(9)\n"
        "sys.addaudithook(refuse)\n",
        encoding="utf-8",
    )
    elsewhere = {"cwd": tmp_path / "elsewhere", "stderr": subprocess.DEVNULL}
    elsewhere["cwd"].mkdir()
    address_file = tmp_path / "scheduler.json"
    local = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        address_file,
    ]
    worker = ["distributed.cli.dask_worker", *local, "--nthreads", 1, "--no-nanny", "--preload", guard]
    with (
        started("distributed.cli.dask_scheduler", *local, "--port", 0, **elsewhere),
        started(*worker, **elsewhere),
        started(*worker, env=os.environ | {"DIES": "1"}, **elsewhere) as doomed,
    ):
        from distributed import Client

        with Client(scheduler_file=str(address_file)) as client:
            client.wait_for_workers(2, timeout=PATIENCE_SECONDS)
        spread = project.refresh(force=True, dask=json.loads(address_file.read_text())["address"]).release
        assert doomed.poll() == 9
    with scratch_database() as sql:
        assert compare_releases(sql, project.releases()[0].path, spread.path) == []


def test_a_refusal_among_good_files_is_said_again_at_the_end(project, programme, write, healthcov):
    run = healthcov("ingest", programme(), write("odd.csv", "a,b\n1,2\n"), cwd=project.root, env=WITH_PREFECT)
    assert run.returncode == 1 and run.stderr.splitlines()[-1].startswith("Files refused: 1.")
