"""`healthcov releases`."""

from ....warehouse.releases import held_release, list_releases
from ..options import FormatOption, ProjectOption, open_folder
from ..output import Format, show_rows

COLUMNS = ("release", "created_at", "status", "countries", "sources", "rows")


def releases(project: ProjectOption = None, format: FormatOption = Format.table) -> None:
    """List the releases that came out, oldest first."""
    folder = open_folder(project)
    published = list_releases(folder)
    statuses = [(release, "latest" if release is published[-1] else "published") for release in published]
    statuses += [(held, "held")] if (held := held_release(folder)) else []
    rows = [
        (
            release.name,
            release.record["created_at"],
            status,
            len(release.record["countries"]),
            len(release.record["sources"]),
            sum(table["rows"] for table in release.record["tables"].values()),
        )
        for release, status in statuses
    ]
    show_rows(COLUMNS, rows, format)
