"""Running the steps of a refresh, each for only those countries whose inputs, settings or code have changed."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor, Future
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from ...schemas.declaration import Table
from ...schemas.settings import MethodSettings
from ...schemas.tables.core import AREA_NAMES, AREAS
from ...warehouse.files import digest_of
from ..common.progress import working
from ..common.step import Step
from ..common.versions import versions
from ..ingest.loaded_sources import Workspace
from .failures import SOURCE_UNREADABLE, STEP_FAILED, Failure
from .request import RefreshRequest, settings_as_given, settings_of_country
from .result_cache import ResultCache
from .step_jobs import Job, JobResult, Slice, rows_of, run_job

# Runs jobs, each with a scratch folder of its own, and yields their results in order.
JobRunner = Callable[[Sequence[tuple[Job, Path]]], Iterable[JobResult]]


def run_here(jobs: Sequence[tuple[Job, Path]]) -> Iterable[JobResult]:
    return (run_job(job, scratch) for job, scratch in jobs)


@dataclass(frozen=True)
class StepReport:
    step_name: str
    computed: tuple[str, ...]
    failures: dict[str, str]


@dataclass
class _Plan:
    """What a step has to do: a job for each batch of the countries whose stored result no longer holds."""

    cache: ResultCache
    fingerprints: dict[str, str]
    stale: list[str]
    jobs: list[tuple[Job, Path]]
    futures: list[Future[JobResult]] = field(default_factory=list)


@dataclass
class Computation:
    """`batches` is how many jobs to split a step's countries into, where there are workers to share them."""

    workspace: Workspace
    request: RefreshRequest
    cache_folder: Path
    run_jobs: JobRunner = run_here
    batches: int = 1
    reports: list[StepReport] = field(default_factory=list)
    without_areas: set[str] = field(default_factory=set)
    _plans: dict[str, _Plan] = field(default_factory=dict)
    _slices: dict[str, list[Slice]] = field(default_factory=lambda: defaultdict(list))
    _digests: dict[tuple[str, str], list[str]] = field(default_factory=lambda: defaultdict(list))
    _exports: dict[tuple[str, tuple[str, ...]], Path] = field(default_factory=dict)

    @cached_property
    def countries(self) -> list[str]:
        held = {country for _, country in self.workspace.contents} | set(self.workspace.settings.countries)
        held |= {country for source in self.workspace.sources for country in source.countries}
        self.request.refuse_unknown_countries(held)
        return sorted(self.request.countries or held)

    @property
    def failures(self) -> list[Failure]:
        """Those so far."""
        unreadable = [
            Failure(country, SOURCE_UNREADABLE, source.source_id, error.describe(3))
            for source in self.workspace.sources
            if (error := self.workspace.unreadable.get(source.source_id))
            for country in sorted(set(source.countries) & set(self.countries))
        ]
        return unreadable + [
            Failure(country, STEP_FAILED, report.step_name, problem)
            for report in self.reports
            for country, problem in sorted(report.failures.items())
        ]

    def rows(self, table: Table) -> str:
        """A query for all that the steps so far have written to a table."""
        return rows_of(table, self._slices[table.name])

    def results_digest(self) -> str:
        results = sorted((key, sorted(digests)) for key, digests in self._digests.items() if digests)
        return digest_of([*results, *sorted(failure.identity for failure in self.failures)])

    def start(self, step: Step, background: Executor) -> None:
        """Let a slow step's jobs run on `background`, a single thread, until `run` asks for their results."""
        plan = self._plans[step.name] = self._plan(step)
        results = iter(self.run_jobs(plan.jobs))
        plan.futures = [background.submit(next, results) for _ in plan.jobs]

    def run(self, step: Step) -> StepReport:
        plan = self._plans.pop(step.name, None) or self._plan(step)
        failures: dict[str, str] = {}
        if plan.stale:
            whom = ", ".join(plan.stale) if len(plan.stale) <= 5 else f"{len(plan.stale)} countries"
            with working(f"Computing {step.name.replace('_', ' ')} for {whom}"):
                for result in map(Future.result, plan.futures) if plan.futures else self.run_jobs(plan.jobs):
                    failures |= result.failures
                    for output in result.outputs:
                        plan.cache.put(output, plan.fingerprints)
        # A result from before a forced refresh must not answer for the step when it is tried again.
        plan.cache.forget(failures)
        if {AREAS, AREA_NAMES} & set(step.writes):
            self.without_areas |= set(failures)
        self._adopt(plan.cache, {c: found for c, found in plan.fingerprints.items() if c not in failures})
        if AREA_NAMES in step.writes:
            self._adopt_area_names()
        self.reports.append(StepReport(step.name, tuple(plan.stale), failures))
        return self.reports[-1]

    def _plan(self, step: Step) -> _Plan:
        cache, fingerprints = ResultCache(self.cache_folder, step.name), self._fingerprints(step)
        stale = [c for c, found in fingerprints.items() if self.request.force or not cache.get(c, found)]
        if step.spans_countries and stale:
            stale = list(fingerprints)
        jobs = [
            (self.job(step.name, step.reads, batch, step.uses_records, step.spans_countries), self._scratch())
            for batch in (self._batches(step, stale) if stale else ())
        ]
        return _Plan(cache, fingerprints, stale, jobs)

    def job(
        self,
        name: str,
        tables: Iterable[Table],
        countries: tuple[str, ...],
        uses_records: bool,
        shared: bool = False,
    ) -> Job:
        """With `shared`, the countries need not agree in their settings, and the project's own are given."""
        settings = self.workspace.settings
        return Job(
            name,
            countries,
            settings if shared else settings.for_country(countries[0]),
            self._named_countries,
            self.request.current_year,
            {table.name: self.slices_of(table, countries) for table in tables},
            self.workspace.export_records(countries, self._scratch()) if uses_records else {},
            {source.source_id: source.file_name for source in self.workspace.sources},
        )

    @cached_property
    def _named_countries(self) -> frozenset[str]:
        return frozenset([*self.request.countries, *self.workspace.settings.countries])

    def _scratch(self) -> Path:
        return self.workspace.folder.new_temporary_folder()

    def slices_of(self, table: Table, countries: tuple[str, ...]) -> list[Slice]:
        if table.layer != "input":
            return list(self._slices[table.name])
        for (name, exported), file in self._exports.items():
            if name == table.name and set(countries) <= set(exported):
                return [Slice(file, exported)]
        file = self._exports[table.name, countries] = self._scratch() / f"{table.name}.parquet"
        self.workspace.export_input(table, countries, file)
        return [Slice(file, countries)]

    def _stands_for(self, table_name: str, country: str) -> list[object]:
        """Changes whenever the country's rows of a table do. Empty where it has none."""
        sources = self.workspace.contents.get((table_name, country), [])
        return [*(self._source_keys[source_id] for source_id in sources), *self._digests[table_name, country]]

    @cached_property
    def _source_keys(self) -> dict[str, tuple[str, int]]:
        return {
            s.source_id: (self.workspace.reading_keys[s.source_id], s.sequence)
            for s in self.workspace.sources
        }

    def _fingerprints(self, step: Step) -> dict[str, str]:
        names = [table.name for table in step.reads] + (["records"] if step.uses_records else [])
        shared = settings_as_given(self.workspace.settings, step.sections)
        fingerprints = {
            country: digest_of(
                [
                    [self._stands_for(name, country) for name in names],
                    settings_of_country(self.workspace.settings, country, step.sections, shared),
                    step.uses_named_countries and country in self._named_countries,
                    [self.request.current_year, versions()],
                ]
            )
            for country in self.countries
            if country not in self.without_areas
            if not step.needs_any or any(self._stands_for(table.name, country) for table in step.needs_any)
        }
        return dict.fromkeys(fingerprints, digest_of(fingerprints)) if step.spans_countries else fingerprints

    def _batches(self, step: Step, countries: list[str]) -> list[tuple[str, ...]]:
        if step.spans_countries:
            return [tuple(countries)]
        if step.one_country_at_a_time:
            return [(country,) for country in countries]
        alike = defaultdict(list)
        for country in countries:
            own = self.workspace.settings.countries.get(country)
            sections = (
                own.model_dump(exclude_unset=True, include=set(MethodSettings.model_fields)) if own else {}
            )
            alike[digest_of(sections)].append(country)
        return [
            tuple(group[at :: self.batches])
            for group in alike.values()
            for at in range(min(self.batches, len(group)))
        ]

    def _adopt(self, cache: ResultCache, fingerprints: dict[str, str]) -> None:
        countries_in: dict[tuple[str, Path], list[str]] = defaultdict(list)
        for country, fingerprint in fingerprints.items():
            result = cache.get(country, fingerprint)
            assert result is not None
            for table_name, digest in result.digests.items():
                countries_in[table_name, cache.file(result, table_name)].append(country)
                self._digests[table_name, country].append(digest)
        for (table_name, file), countries in countries_in.items():
            self._slices[table_name].append(Slice(file, tuple(countries)))

    def _adopt_area_names(self) -> None:
        """An input table's rows change too when its names come to mean other areas."""
        warehouse = self.workspace.warehouse
        warehouse.execute(f"create or replace temp table area_names as {self.rows(AREA_NAMES)}")
        for table_name, country, digest in warehouse.execute(
            "select input_table, country, sum(hash(source_id, area, parent, area_id)::hugeint)::varchar "
            "from area_names group by all"
        ).fetchall():
            self._digests[table_name, country].append(digest)
