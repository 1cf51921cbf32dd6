import json
import os
import subprocess
import sys

import pytest


def test_sql_keeps_full_precision_and_text(first_release, healthcov):
    query = "select 1 / 3 as third, '=1+1' as name, null as gap, 'nan'::double as odd, -2 as loss"
    as_json = healthcov("-p", first_release.root, "sql", query, "--format", "json")
    assert json.loads(as_json.stdout) == [
        {"third": 1 / 3, "name": "=1+1", "gap": None, "odd": None, "loss": -2}
    ]
    as_csv = healthcov("sql", "--format", "csv", input=f"{query};\n", cwd=first_release.root)
    assert as_csv.stdout == f"third,name,gap,odd,loss\n{1 / 3},'=1+1,,,-2\n"


@pytest.mark.parametrize(
    "query",
    ["delete from areas", "copy areas to 'out.csv'", "attach 'x.db'", "from 'healthcov.toml'", "selec 1"],
)
def test_sql_changes_nothing(project, healthcov, hashes, query):
    before = hashes(project.root)
    run = healthcov("sql", query, cwd=project.root)
    assert (run.returncode, run.stdout, "Traceback" in run.stderr) == (1, "", False)
    assert hashes(project.root) == before


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (["nonsense"], 2, "No such command"),
        (["ingest", "x.csv", "--set", "sheet"], 2, "KEY=VALUE"),
        (["ingest", "absent.csv"], 1, "no such file"),
        (["sql", "select 1", "--release", "1999.1"], 1, "no release '1999.1'"),
        (["refresh", "-p", "elsewhere"], 1, "healthcov init"),
        (["demo", "."], 1, "holds other work"),
    ],
)
def test_a_wrong_call_gets_plain_words(project, healthcov, arguments, code, words):
    run = healthcov(*arguments, cwd=project.root)
    assert (run.returncode, words in run.stderr, "Traceback" in run.stderr) == (code, True, False)


@pytest.mark.parametrize("arguments", [["--help"], ["sql", "select 1"], ["refresh"], ["releases"]])
def test_quick_commands_import_nothing_slow(project, arguments):
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "healthcov.flows.cli",
        "-p",
        project.root,
        *arguments,
    ]
    run = subprocess.run(
        command, capture_output=True, text=True, check=True, env=os.environ | {"HEALTHCOV_NO_PREFECT": ""}
    )
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"prefect", "pandas", "pandera", "scipy", "jax"}
