import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

from healthcov.schemas.settings.loading import parse_settings

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^ *```{language}\n(.*?)^ *```", page.read_text(encoding="utf-8"), re.M | re.S)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=[page.relative_to(ROOT).as_posix() for page in pages])


@pytest.fixture
def in_demo(demo_release, tmp_path, monkeypatch):
    with demo_release.folder.writing():
        shutil.copytree(demo_release.root, tmp_path / "healthcov-demo", ignore=shutil.ignore_patterns("lock"))
    monkeypatch.chdir(tmp_path / "healthcov-demo")


@pages_with("sql")
def test_queries_run(page, demo_release):
    for query in blocks(page, "sql"):
        rows = demo_release.query(query)
        assert len(rows.columns) and (len(rows) or page.name != "cookbook.md"), query


@pages_with("toml")
def test_settings_parse(page):
    for text in blocks(page, "toml"):
        assert parse_settings(text.encode()).model_fields_set


@pages_with("python")
def test_python_runs(page, in_demo):
    names = {}
    for code in blocks(page, "python"):
        exec(code, names)
    assert len(names) > 1


@pages_with("console")
def test_commands_run(page, in_demo, healthcov):
    text = "".join(blocks(page, "console")).replace("\\\n", "")
    commands = [shlex.split(line)[1:] for line in text.splitlines() if line.startswith("$ ")]
    assert commands
    for command in commands:
        arguments = command[command.index("healthcov") + 1 :]
        run = healthcov(*arguments, cwd=".." if "healthcov-demo" in " ".join(arguments) else ".")
        assert run.returncode == 0, (command, run.stderr)


def test_links_lead_somewhere():
    links = [
        (page, link)
        for page in PAGES
        for link in re.findall(r"\]\(([^)#:]+)[#)]", page.read_text(encoding="utf-8"))
    ]
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []
    assert set(PAGES[1:]) <= {(page.parent / link).resolve() for page, link in links}


def test_files_that_are_named_exist():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    paths = re.findall(r"`((?:flows|schemas|tasks|warehouse|tests|benchmarks)/[\w/.-]*)`", text)
    assert paths and [path for path in paths if not (ROOT / path).exists()] == []


def test_generated_pages_are_current():
    for name, page in runpy.run_path(str(ROOT / "docs" / "generate.py"))["PAGES"].items():
        assert (ROOT / "docs" / name).read_text(encoding="utf-8") == page(), (
            "stale: uv run python docs/generate.py"
        )
