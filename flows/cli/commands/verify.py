"""`healthcov verify`."""

from typing import Annotated

import typer

from ....schemas.errors import HealthcovError
from ....tasks.audit.verify_hashes import altered_files
from ....tasks.common.progress import working
from ....warehouse.releases import find_release
from ..options import ProjectOption, open_folder


def verify(
    name: Annotated[str | None, typer.Argument(metavar="[R]", show_default="the latest release")] = None,
    project: ProjectOption = None,
    hashes_only: Annotated[bool, typer.Option("--hashes-only", help="Leave out the rebuild.")] = False,
) -> None:
    """Check a release's hashes, then rebuild it from its sources and settings and compare the numbers."""
    from ....tasks.audit.rebuilding import differences_on_rebuilding
    from ....tasks.common.versions import versions

    folder = open_folder(project)
    release = find_release(folder, name)
    record = release.record
    with working("Checking hashes"):
        faults = altered_files(folder, release)
    if faults:
        lines = [f"Release {release.name} is not as it was published. Restore from a backup:", *faults]
        raise HealthcovError("\n  ".join(lines))
    print(
        f"Release {release.name}: the hashes of {len(record['files'])} files "
        f"and {len(record['sources'])} sources agree.",
        flush=True,
    )
    if hashes_only:
        return
    if differences := differences_on_rebuilding(folder, release):
        lines = [f"Rebuilding release {release.name} gives other rows:", *map(str, differences)]
        moved = [f"{n} {v}" for n, v in record["versions"].items() if versions().get(n) != v]
        lines += [f"It was made with other versions: {', '.join(moved)}."] if moved else []
        raise HealthcovError("\n  ".join(lines))
    print("Rebuilt from its sources and settings, it has the same numbers.")
