"""The tables that a step would be given, for commands that work outside a refresh."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from ...schemas.declaration import Table
from ...warehouse.folder import ProjectFolder
from ...warehouse.sources import active_sources
from ..common.step import StepInputs
from ..ingest.loaded_sources import open_workspace
from .computation import Computation
from .failures import refuse_failures
from .request import RefreshRequest
from .step_jobs import open_inputs, python_strings
from .steps import steps_before


@contextmanager
def step_inputs(
    folder: ProjectFolder, tables: Iterable[Table], countries: Sequence[str] = (), uses_records: bool = False
) -> Iterator[StepInputs]:
    """Runs, or takes from the cache, whatever steps the tables need. No countries means all of them.

    For several countries the settings are the project's own: lay a country's over them with `for_country`.
    """
    tables = tuple(tables)
    with (
        folder.writing(),
        open_workspace(folder, active_sources(folder), folder.settings(), "read") as workspace,
    ):
        for source in workspace.unloaded_sources():
            workspace.load(source)
        if workspace.unreadable:
            raise next(iter(workspace.unreadable.values()))
        computation = Computation(workspace, RefreshRequest(tuple(countries or ())), folder.results)
        for step in steps_before(tables):
            computation.run(step)
        refuse_failures(computation.failures)
        found = tuple(computation.countries)
        job = computation.job("read", tables, found, uses_records, shared=len(found) != 1)
        with python_strings(), open_inputs(job, folder.new_temporary_folder()) as inputs:
            yield inputs
