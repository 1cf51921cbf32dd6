import subprocess
import sys
from contextlib import contextmanager

import psutil
import pytest


@pytest.fixture
def with_prefect():
    """The variables under which a command runs as it does for a user."""
    return {"HEALTHCOV_NO_PREFECT": "", "PREFECT_API_URL": "", "HEALTHCOV_DEBUG": ""}


@pytest.fixture
def started():
    """Runs a module in the background, and ends it with its children."""

    @contextmanager
    def start(*arguments, **options):
        process = subprocess.Popen([sys.executable, "-m", *map(str, arguments)], text=True, **options)
        try:
            yield process
        finally:
            if process.poll() is None:
                for child in psutil.Process(process.pid).children(recursive=True):
                    child.kill()
                process.kill()
            process.wait()

    return start
