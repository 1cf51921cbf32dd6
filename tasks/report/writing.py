"""Writes a release's report and workbook from its database."""

import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...schemas.settings import Settings
from ...warehouse.connection import open_read_only
from ...warehouse.releases import DATABASE_NAME
from .country import Country, Edition
from .queries import ReleaseReader
from .wording import Words
from .workbook import write_workbook

REPORT_NAME = "report.html"
WORKBOOK_NAME = "healthcov.xlsx"
# From this many countries the pages take longer than a process takes to start, so the workbook gets its own.
COUNTRIES_FOR_TWO_PROCESSES = 50


def write_report(
    release_folder: Path, release_name: str, settings: Settings, previous_release: str | None = None
) -> list[str]:
    """With several countries, report.html is an index of their pages, which are in report/.

    Returns a line for each section that crashed, and in whose place the page has a notice.
    """
    arguments = (release_folder, release_name, settings, previous_release)
    with _opened(*arguments) as (edition, countries):
        if len(countries) >= COUNTRIES_FOR_TWO_PROCESSES:
            command = [sys.executable, "-P", "-m", __name__]
            with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL) as other:
                assert other.stdin is not None
                pickle.dump(arguments, other.stdin)
                other.stdin.close()
                _write_pages(edition, countries, release_folder)
            if other.returncode == 0:
                return sorted(set(edition.undrawn))
        else:
            _write_pages(edition, countries, release_folder)
        # If the other process failed, this brings its error here.
        write_workbook(edition, countries, release_folder / WORKBOOK_NAME)
        return sorted(set(edition.undrawn))


@contextmanager
def _opened(
    release_folder: Path, release_name: str, settings: Settings, previous_release: str | None
) -> Iterator[tuple[Edition, list[Country]]]:
    with open_read_only(release_folder / DATABASE_NAME) as connection:
        words, year = Words(settings.report.language), int(release_name.partition(".")[0])
        edition = Edition(
            ReleaseReader(connection), words, settings.report, release_name, year, previous_release
        )
        yield edition, _countries(edition, settings)


def _write_pages(edition: Edition, countries: list[Country], release_folder: Path) -> None:
    from .pages import country_page, index_page, shared_sections

    shared = shared_sections(edition)
    if len(countries) == 1:
        _write(release_folder / REPORT_NAME, country_page(countries[0], shared))
        return
    _write(release_folder / REPORT_NAME, index_page(edition, countries, shared))
    for country in countries:
        _write(release_folder / country.link, country_page(country, shared, f"../{REPORT_NAME}"))


def _countries(edition: Edition, settings: Settings) -> list[Country]:
    named = {code for code, country in settings.countries.items() if country.name}
    nations = edition.reader.query("select country, area from areas where area_level = 0 order by country")
    return [
        Country(edition, code, name if code in named else edition.words.country(name))
        for code, name in nations
    ]


def _write(path: Path, page: str) -> None:
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(page.encode())


if __name__ == "__main__":
    given = pickle.load(sys.stdin.buffer)
    with _opened(*given) as opened:
        write_workbook(*opened, given[0] / WORKBOOK_NAME)
