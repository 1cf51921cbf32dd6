from types import SimpleNamespace

import pytest

from healthcov.tasks.refresh.step_inputs import step_inputs


@pytest.fixture(scope="session")
def run_step():
    """What one step writes, findings included, by table name."""
    from healthcov.tasks.refresh.steps import step_named

    def run(project, name, countries=()):
        step = step_named(name)
        with step_inputs(project.folder, step.reads, countries) as inputs:
            return SimpleNamespace(**{table.name: rows for table, rows in step.compute(inputs).items()})

    return run
