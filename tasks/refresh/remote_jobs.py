"""A job and its result as bytes, for a worker that does not see the project folder."""

import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

from ...schemas.errors import HealthcovError
from ...schemas.sql import literal
from ...schemas.tables import TABLES
from ...warehouse.connection import connect
from ..common.versions import versions
from .step_jobs import Job, JobResult, Slice, rows_of, run_job


@dataclass(frozen=True)
class Parcel:
    """`files` are by their paths within a scratch folder, which is how the job or the result names them."""

    content: Job | JobResult
    files: dict[str, bytes]
    versions: dict[str, str]


def pack_job(job: Job, scratch: Path) -> Parcel:
    """Only the rows of the job's own countries travel."""
    tables, files = {}, {}
    with connect(None, scratch) as sql:
        for table_name, slices in job.tables.items():
            name = f"{table_name}.parquet"
            sql.execute(
                f"copy ({rows_of(TABLES[table_name], slices, job.countries)}) to {literal(scratch / name)}"
            )
            tables[table_name], files[name] = [name], (scratch / name).read_bytes()
    records = {key: file.name for key, file in job.record_files.items()}
    files |= {file.name: file.read_bytes() for file in job.record_files.values()}
    # Paths travel as text, since a Windows path cannot be made on another system.
    return Parcel(replace(job, tables=tables, record_files=records), files, versions())


def run_parcel(parcel: Parcel) -> Parcel:
    """What a worker runs."""
    differing = [
        name
        for name, version in versions().items()
        if name != "python" and parcel.versions.get(name) != version
    ]
    if differing:
        raise HealthcovError(
            f"A Dask worker has another version of {', '.join(differing)}. Install the same on all."
        )
    job = parcel.content
    assert isinstance(job, Job)
    with tempfile.TemporaryDirectory(prefix="healthcov-") as name:
        scratch = Path(name)
        _write(parcel, scratch)
        tables = {table: [Slice(scratch / f"{table}.parquet", job.countries)] for table in job.tables}
        records = {key: scratch / file for key, file in job.record_files.items()}
        result = run_job(replace(job, tables=tables, record_files=records), scratch)
        written = [
            output.folder / f"{table}.parquet" for output in result.outputs for table in output.digests
        ]
        files = {file.relative_to(scratch).as_posix(): file.read_bytes() for file in written}
    outputs = [replace(output, folder=output.folder.name) for output in result.outputs]
    return Parcel(JobResult(outputs, result.failures), files, parcel.versions)


def unpack_result(parcel: Parcel, scratch: Path) -> JobResult:
    result = parcel.content
    assert isinstance(result, JobResult)
    outputs = [replace(output, folder=scratch / output.folder) for output in result.outputs]
    for output in outputs:
        output.folder.mkdir()
    _write(parcel, scratch)
    return JobResult(outputs, result.failures)


def _write(parcel: Parcel, scratch: Path) -> None:
    for name, content in parcel.files.items():
        (scratch / name).write_bytes(content)
