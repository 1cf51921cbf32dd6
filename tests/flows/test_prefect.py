"""Real servers and processes, all on localhost."""

import sqlite3
from contextlib import closing


def test_a_command_records_its_tasks_as_a_graph(project, programme, healthcov, with_prefect):
    run = healthcov("ingest", programme(births=1300), "--refresh", cwd=project.root, env=with_prefect)
    assert run.returncode == 0 and run.stderr.count("Starting Prefect") == 1 and "Published" in run.stdout
    with closing(sqlite3.connect(project.folder.work / "prefect" / "prefect.db")) as records:
        assert records.execute("select state_type from flow_run").fetchall() == [("COMPLETED",)] * 2
        tasks = records.execute(
            "select name, id, task_inputs from task_run where state_type = 'COMPLETED'"
        ).fetchall()
    ids, inputs = ({task[0]: task[at] for task in tasks} for at in (1, 2))
    assert ids["target_population"] in inputs["admin_coverage"] and ids["admin_coverage"] in inputs["publish"]


def test_a_refusal_does_not_wait_for_prefect(project, write, healthcov, with_prefect):
    run = healthcov("ingest", write("odd.csv", "a,b\n1,2\n"), "--refresh", cwd=project.root, env=with_prefect)
    assert run.returncode == 1 and "Prefect" not in run.stderr
    assert not (project.folder.work / "prefect" / "server.log").exists()


def test_a_refusal_among_good_files_is_said_again_at_the_end(
    project, programme, write, healthcov, with_prefect
):
    run = healthcov("ingest", programme(), write("odd.csv", "a,b\n1,2\n"), cwd=project.root, env=with_prefect)
    assert run.returncode == 1 and run.stderr.splitlines()[-1].startswith("Files refused: 1.")
