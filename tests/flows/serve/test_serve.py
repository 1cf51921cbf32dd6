"""A real server and its processes, all on localhost."""

import os
import time
from datetime import UTC, datetime

import httpx
import psutil
import pytest

from healthcov.flows.serve import inbox, schedule
from healthcov.schemas.settings.operations import ScheduleSettings
from healthcov.warehouse.sources import Reading

PATIENCE_SECONDS = 240


def eventually(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.2)
    return result


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot ask another process to stop")
def test_serve_makes_the_missed_run_and_one_release_for_a_round(
    project, programme, reported_births, tmp_path, started, with_prefect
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
            env=os.environ | with_prefect,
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
