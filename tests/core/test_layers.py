import ast
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
LAYERS = ("schemas", "warehouse", "tasks", "flows")
UNIX_ONLY = {"fcntl", "pwd", "grp", "resource", "termios", "pty"}


def imported_modules(path):
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.removeprefix("healthcov.").split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            above = package[: len(package) - node.level + 1] if node.level else ()
            yield [*above, *(node.module or node.names[0].name).removeprefix("healthcov.").split(".")][0]


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way_and_none_is_for_unix_only(layer):
    forbidden = {*LAYERS[LAYERS.index(layer) + 1 :], *UNIX_ONLY} | (
        {"prefect"} if layer != "flows" else set()
    )
    files = list((ROOT / layer).rglob("*.py"))
    assert files
    assert [(path.name, name) for path in files for name in imported_modules(path) if name in forbidden] == []


def test_a_step_reads_only_what_earlier_steps_write():
    from healthcov.tasks.refresh.steps import all_steps

    steps = all_steps()
    assert len({step.name for step in steps}) == len(steps)
    for at, step in enumerate(steps):
        earlier = {table for before in steps[:at] for table in before.writes}
        computed = {table for table in step.reads if table.layer != "input"}
        assert computed <= earlier, step.name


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
