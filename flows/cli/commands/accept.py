"""`healthcov accept`."""

from ....warehouse.releases import accept_held
from ..options import ProjectOption, open_folder


def accept(project: ProjectOption = None) -> None:
    """Publish the release that the gate holds back."""
    release = accept_held(open_folder(project))
    print(f"Published release {release.name}.\nReport: {release.path / 'report.html'}")
