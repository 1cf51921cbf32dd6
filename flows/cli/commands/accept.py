"""`healthcov accept`."""

from ....warehouse.releases import accept_held
from ..options import ProjectOption, open_folder


def accept(project: ProjectOption = None) -> None:
    """Publish the release that is held back."""
    release = accept_held(open_folder(project))
    print(f"Published release {release.name}.\nReport: {release.path / 'report.html'}")
