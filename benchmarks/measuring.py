"""What the benchmarks of whole commands share: running one as a user would, with its time and memory."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

HEALTHCOV = [sys.executable, "-m", "healthcov.flows.cli"]
SAMPLE_SECONDS = 0.1


@dataclass(frozen=True)
class Measure:
    """`megabytes` is the peak of the resident memory of the command and all its children together."""

    seconds: float
    megabytes: float
    output: str

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:,.0f} MB"


def environment(with_prefect: bool = True) -> dict[str, str]:
    inherited = {
        name: value for name, value in os.environ.items() if not name.startswith(("PREFECT", "HEALTHCOV"))
    }
    inherited.pop("PYTHONDONTWRITEBYTECODE", None)
    return inherited if with_prefect else inherited | {"HEALTHCOV_NO_PREFECT": "1"}


def measure(command: list[str], variables: dict[str, str]) -> Measure:
    with tempfile.TemporaryFile("w+", encoding="utf-8") as output:
        started, peak = time.perf_counter(), 0
        process = subprocess.Popen(command, stdout=output, stderr=output, env=variables)
        while process.poll() is None:
            with suppress(psutil.Error):
                own = psutil.Process(process.pid)
                peak = max(peak, sum(one.memory_info().rss for one in [own, *own.children(recursive=True)]))
            with suppress(subprocess.TimeoutExpired):
                process.wait(SAMPLE_SECONDS)
        seconds = time.perf_counter() - started
        output.seek(0)
        said = output.read()
    if process.returncode:
        raise SystemExit(f"{' '.join(command)} failed:\n{said}")
    return Measure(seconds, peak / 1e6, said)


def healthcov(project: Path, *arguments: object, with_prefect: bool = True) -> Measure:
    return measure([*HEALTHCOV, "-p", str(project), *map(str, arguments)], environment(with_prefect))
