"""A step crashes under the command line and under Prefect, in processes of their own."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing

CRASH = """
from healthcov.tasks.coverage import task
task.admin_coverage = lambda *_: 1 / 0
"""
COMMAND = "from healthcov.flows.cli.app import main; main()"


def run_crashing(program, project, *arguments, env):
    command = [sys.executable, "-c", CRASH + program, *map(str, arguments)]
    return subprocess.run(
        command, cwd=project.root, env=os.environ | env, capture_output=True, encoding="utf-8"
    )


def test_the_command_prints_its_summary_and_exits_with_1(project):
    run = run_crashing(COMMAND, project, "refresh", "--force", env={"HEALTHCOV_DEBUG": ""})
    assert run.returncode == 1 and "is held back" in run.stdout and "Failed: KEN" in run.stdout
    assert run.stderr.splitlines()[-1].startswith("Error: The refresh had 2 failures")


def test_the_task_and_both_flows_fail_and_the_later_tasks_run(project, programme, with_prefect):
    run = run_crashing(COMMAND, project, "ingest", programme(births=1300), "--refresh", env=with_prefect)
    assert run.returncode == 1 and "Failed: KEN" in run.stdout and "Traceback" not in run.stderr
    with closing(sqlite3.connect(project.folder.work / "prefect" / "prefect.db")) as records:
        assert records.execute("select state_type from flow_run").fetchall() == [("FAILED",)] * 2
        tasks = records.execute("select name, state_type, id, task_inputs from task_run").fetchall()
    states, ids, inputs = ({task[0]: task[at] for task in tasks} for at in (1, 2, 3))
    # The refresh is a subflow, which has a task of its own in the ingest's.
    assert {name for name in states if states[name] != "COMPLETED"} == {
        "admin_coverage",
        "healthcov-refresh-0",
    }
    assert states["admin_coverage"] == "FAILED" and ids["admin_coverage"] in inputs["publish"]


def test_a_failed_run_of_serve_empties_the_inbox_and_leaves_the_schedule_due(
    project, programme, with_prefect
):
    project.folder.settings_file.write_text("[schedule]\ninbox_quiet_seconds = 0.1\n")
    project.folder.inbox.mkdir(exist_ok=True)
    programme(births=1300).rename(project.folder.inbox / "new.csv")
    program = """
from healthcov.flows.project import PrefectStart, Project
project = Project(".")
with PrefectStart(project.folder) as prefect:
    prefect.wait(will_refresh=False)
    from healthcov.flows.prefect_flows import ingest_flow, refresh_flow
    print(ingest_flow(".", inbox=True, refresh=True, return_state=True).name)
    print(refresh_flow(".", scheduled=True, return_state=True).name)
    print(len(project.refresh().failures))
"""
    run = run_crashing(program, project, env=with_prefect)
    assert run.stdout.split() == ["Failed", "Failed", "1"], run.stderr
    assert not (project.folder.inbox / "new.csv").exists()
    assert not (project.folder.work / "last-scheduled-run").exists()
