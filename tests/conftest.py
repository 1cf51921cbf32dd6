import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from healthcov.flows.project import Project
from healthcov.tasks.refresh import steps

SHARED = Path(__file__).resolve().parents[2] / "shared"

# Prefect takes seconds to start, so only the tests of the flows use it.
os.environ["HEALTHCOV_NO_PREFECT"] = "1"
os.environ["HEALTHCOV_DEBUG"] = "1"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "data").is_dir():
        pytest.skip("the reference data in ../shared are absent")
    return SHARED


@pytest.fixture(scope="session")
def make_project(tmp_path_factory):
    def make(settings_text=""):
        root = tmp_path_factory.mktemp("project")
        (root / "healthcov.toml").write_text(settings_text, encoding="utf-8")
        return Project(root)

    return make


@pytest.fixture(scope="session")
def refresh_only():
    """A refresh with the steps of some subjects alone, which is quicker."""

    def run(project, subjects, countries=()):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(steps, "STEP_SUBJECTS", subjects)
            steps.all_steps.cache_clear()
            try:
                project.refresh(countries)
            finally:
                steps.all_steps.cache_clear()

    return run


@pytest.fixture(scope="session")
def demo_release(tmp_path_factory):
    """The refreshed demo, made once for all workers. Tests must not change it."""
    from healthcov.tasks.demo import write_demo

    base = tmp_path_factory.getbasetemp()
    root = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "demo"
    project = Project.create(root)
    with project.folder.writing():
        if not project.releases():
            files = [(f.path, f.reading) for f in write_demo(root)]
            ingested, _ = project.take_in(files, refresh=True)
            assert not ingested.refused, "\n".join(str(refused.error) for refused in ingested.refused)
    return project


@pytest.fixture(scope="session")
def healthcov():
    """Runs the command line in a process of its own, as a user would."""

    def run(*arguments, env=None, **options):
        environment = os.environ | {"HEALTHCOV_DEBUG": ""} | (env or {})
        command = [sys.executable, "-m", "healthcov.flows.cli", *map(str, arguments)]
        return subprocess.run(command, capture_output=True, encoding="utf-8", env=environment, **options)

    return run
