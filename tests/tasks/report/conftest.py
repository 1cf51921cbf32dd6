import shutil
from html.parser import HTMLParser

import duckdb
import pytest

from healthcov.schemas.settings import Settings
from healthcov.schemas.sql import create_table
from healthcov.schemas.tables import tables_in
from healthcov.tasks.report.writing import write_report
from healthcov.warehouse.exports import write_views

KENYA = {"country": "KEN", "area_id": "KEN", "area": "Kenya", "area_level": 0}
VOID_TAGS = {"meta", "link"}


class Element:
    def __init__(self, tag, attributes):
        self.tag, self.attributes, self.children = tag, dict(attributes), []

    def find(self, tag=None, css_class=None):
        found = []
        for child in self.children:
            if isinstance(child, Element):
                has_class = css_class is None or css_class in child.attributes.get("class", "").split()
                found += [child] * (tag in (None, child.tag) and has_class) + child.find(tag, css_class)
        return found

    def section(self, name):
        return next(section for section in self.find("section") if section.attributes["id"] == name)

    def block(self, title):
        return next(b for b in self.find(css_class="block") if any(title in h.text for h in b.find("h3")))

    @property
    def text(self):
        """What a reader sees before opening anything."""
        parts = [c if isinstance(c, str) else c.text for c in self.children if not _is_hidden(c)]
        return " ".join(" ".join(parts).split())

    @property
    def sql(self):
        return ["".join(pre.find("code")[0].children) for pre in self.find("pre")]

    @property
    def rows(self):
        return [[cell.text for cell in row.find("td")] for row in self.find("tr")[1:]]


def _is_hidden(child):
    return getattr(child, "tag", None) in ("details", "style")


class TreeBuilder(HTMLParser):
    def __init__(self):
        super().__init__()
        self.open = [Element("document", ())]

    def handle_starttag(self, tag, attrs):
        self.open[-1].children.append(Element(tag, attrs))
        if tag not in VOID_TAGS:
            self.open.append(self.open[-1].children[-1])

    def handle_endtag(self, tag):
        assert self.open.pop().tag == tag

    def handle_data(self, data):
        self.open[-1].children.append(data)


@pytest.fixture(scope="session")
def read_page():
    def read(path):
        builder = TreeBuilder()
        builder.feed(path.read_text(encoding="utf-8"))
        (document,) = builder.open
        return document

    return read


@pytest.fixture(scope="session")
def demo_folder(demo_release):
    return demo_release.releases()[-1].path


@pytest.fixture(scope="session")
def french_demo_folder(demo_folder, tmp_path_factory):
    folder = tmp_path_factory.mktemp("french")
    shutil.copyfile(demo_folder / "healthcov.duckdb", folder / "healthcov.duckdb")
    write_report(folder, demo_folder.name, Settings.model_validate({"report": {"language": "fr"}}))
    return folder


@pytest.fixture(scope="session")
def empty_database(tmp_path_factory):
    path = tmp_path_factory.mktemp("empty") / "healthcov.duckdb"
    with duckdb.connect(path) as database:
        database.execute(";".join(sql for table in tables_in("published") for sql in create_table(table)))
        write_views(database)
    return path


@pytest.fixture
def report_of(empty_database, tmp_path):
    """Writes the report of release 2030.2 from rows typed in the test. A row is Kenya's unless it says."""

    def write(settings=None, previous=None, **tables):
        shutil.copyfile(empty_database, tmp_path / "healthcov.duckdb")
        places = {}
        with duckdb.connect(tmp_path / "healthcov.duckdb") as database:
            for name, rows in tables.items():
                for row in rows:
                    place = dict(KENYA)
                    place |= {column: row[column] for column in place if column in row}
                    place["area_id"] = place["area"] if place["area_level"] else place["country"]
                    places[place["area_id"]] = place
                    places.setdefault(place["country"], KENYA)
                    _insert(database, name, row | place)
            for place in places.values():
                _insert(database, "areas", place | {"is_placed": True, "is_defined": True})
        write_report(tmp_path, "2030.2", Settings.model_validate({"report": settings or {}}), previous)
        return tmp_path

    return write


def _insert(database, table, row):
    marks = ", ".join("?" * len(row))
    database.execute(f"insert into {table} ({', '.join(row)}) values ({marks})", list(row.values()))
