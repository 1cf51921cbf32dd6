"""A real scheduler and workers, all on localhost."""

import json
import os
import subprocess

from healthcov.warehouse.connection import scratch_database
from healthcov.warehouse.diff import compare_releases


def test_dask_gives_the_same_numbers_though_a_worker_is_killed(project, tmp_path, started):
    """The workers start in an empty folder, and refuse to open anything of the project's."""
    guard = tmp_path / "guard.py"
    guard.write_text(
        "import os, sys\n"
        "def refuse(event, args):\n"
        f"    assert event != 'open' or {project.root.name!r} not in str(args[0])\n"
        "    if event == 'tempfile.mkdtemp' and 'healthcov-' in args[0] and os.environ.get('DIES'):\n"
        "        os._exit(9)\n"
        "sys.addaudithook(refuse)\n",
        encoding="utf-8",
    )
    elsewhere = {"cwd": tmp_path / "elsewhere", "stderr": subprocess.DEVNULL}
    elsewhere["cwd"].mkdir()
    address_file = tmp_path / "scheduler.json"
    local = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        address_file,
    ]
    worker = ["distributed.cli.dask_worker", *local, "--nthreads", 1, "--no-nanny", "--preload", guard]
    with (
        started("distributed.cli.dask_scheduler", *local, "--port", 0, **elsewhere),
        started(*worker, **elsewhere),
        started(*worker, env=os.environ | {"DIES": "1"}, **elsewhere) as doomed,
    ):
        from distributed import Client

        with Client(scheduler_file=str(address_file)) as client:
            client.wait_for_workers(2, timeout=240)
        spread = project.refresh(force=True, dask=json.loads(address_file.read_text())["address"]).release
        assert doomed.poll() == 9
    with scratch_database() as sql:
        assert compare_releases(sql, project.releases()[0].path, spread.path) == []
