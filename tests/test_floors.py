"""Who may import whom, as docs/architecture.md lays it out. Imports inside functions count too."""

import ast
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]

# From the ground up, and from left to right on each floor. A room imports only from those before it.
FLOORS = (
    "schemas",
    "warehouse",
    "tasks.common",
    "tasks.areas tasks.surveys tasks.population tasks.hmis tasks.effective_coverage tasks.family_planning "
    "tasks.coverage",
    "tasks.readers tasks.dhis2 tasks.report",
    "tasks.ingest tasks.refresh tasks.audit tasks.demo",
    "flows.serve flows flows.cli",
    # Earlier addresses, for users' programs alone.
    "tasks.pipeline",
)
ROOMS = " ".join(FLOORS).split()
METHODS = FLOORS[3].split()

UNIX_ONLY = {"fcntl", "pwd", "grp", "resource", "termios", "pty"}
# Each takes from a few hundredths of a second to several seconds to import.
SLOW = {
    "alembic", "distributed", "duckdb", "filelock", "httpx", "importlib.metadata", "jax", "jinja2", "numpy",
    "numpyro", "pandas", "pandera", "prefect", "prefect_dask", "pyarrow", "pydantic", "pyreadstat", "rich",
    "scipy", "sqlalchemy", "starlette", "uvicorn",
}  # fmt: skip
NOT_ON_EVERY_SYSTEM = {"readline"}

FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for folder in ("schemas", "warehouse", "tasks", "flows")
    for path in sorted((ROOT / folder).rglob("*.py"))
}


@dataclass(frozen=True)
class Import:
    """`when` is start, call (inside a function) or never (for the type checker alone)."""

    importer: str
    imported: str
    when: str


def imports_in(module, node, package, when="start"):
    for child in ast.iter_child_nodes(node):
        for name in modules_named(child, package):
            yield Import(module, name.removeprefix("healthcov."), when)
        is_for_types = isinstance(child, ast.If) and "TYPE_CHECKING" in ast.unparse(child.test)
        is_function = isinstance(child, ast.FunctionDef | ast.AsyncFunctionDef)
        yield from imports_in(
            module, child, package, "never" if is_for_types else "call" if is_function else when
        )


def modules_named(node, package):
    match node:
        case ast.Import():
            return [alias.name for alias in node.names]
        case ast.ImportFrom():
            base = resolve_name("." * node.level + (node.module or ""), package)
            names = [f"{base}.{alias.name}" for alias in node.names]
            return {name if name.removeprefix("healthcov.") in FILES else base for name in names}
        case ast.Call(
            ast.Name("import_module") | ast.Attribute(attr="import_module"), [ast.Constant(name), *_]
        ):
            return [resolve_name(name, package)]
    return []


IMPORTS = [
    found
    for module, path in FILES.items()
    for found in imports_in(
        module, ast.parse(path.read_bytes()), ".".join(["healthcov", *path.relative_to(ROOT).parts[:-1]])
    )
]
OWN_IMPORTS = [found for found in IMPORTS if found.imported in FILES]


def within(module, package):
    return f"{module}.".startswith(f"{package}.")


def room_of(module):
    return max((room for room in ROOMS if within(module, room)), key=len, default=None)


def circle_in(pairs):
    graph = defaultdict(set)
    for importer, imported in pairs:
        graph[importer].add(imported)
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return None


def where_they_part(found):
    """The two entries of one folder, files or folders, that an import runs between."""
    one, other = (FILES[module].relative_to(ROOT).parts for module in (found.importer, found.imported))
    depth = next(at for at, names in enumerate(zip(one, other, strict=False), 1) if names[0] != names[1])
    return "/".join(one[:depth]), "/".join(other[:depth])


@cache
def slow_libraries_behind(module):
    if module not in FILES:
        return {library for library in SLOW if within(module, library)}
    at_start = [found.imported for found in IMPORTS if (found.importer, found.when) == (module, "start")]
    return set().union(*map(slow_libraries_behind, at_start))


def test_every_file_has_a_room_and_every_room_a_file():
    assert [module for module in FILES if not room_of(module)] == ["tasks"]
    assert set(ROOMS) <= set(FILES)


def test_the_tests_have_the_folders_of_the_source():
    tests = ROOT / "tests"
    folders = {".".join(path.parent.relative_to(tests).parts) for path in tests.rglob("test_*.py")} - {""}
    assert folders - set(FILES) == set()
    assert set(ROOMS) - set(map(room_of, folders)) == {"tasks.pipeline"}


def test_a_room_imports_only_from_below_it_and_from_its_left():
    rank = {room: at for at, room in enumerate(ROOMS)}
    assert [one for one in OWN_IMPORTS if rank[room_of(one.imported)] > rank[room_of(one.importer)]] == []


def test_no_file_is_in_a_circle():
    assert circle_in((found.importer, found.imported) for found in OWN_IMPORTS) is None


def test_no_folder_is_in_a_circle():
    assert circle_in(map(where_they_part, OWN_IMPORTS)) is None


def test_methods_touch_no_store_and_no_file_format():
    outside = ("warehouse", "httpx", "jinja2", "pyreadstat", "python_calamine", "xlsxwriter")
    of_methods = [found for found in IMPORTS if room_of(found.importer) in METHODS]
    assert [found for found in of_methods if any(within(found.imported, name) for name in outside)] == []


def test_only_flows_import_prefect_and_dask():
    below = [found for found in IMPORTS if not within(found.importer, "flows")]
    assert [found for found in below if found.imported.startswith(("prefect", "dask", "distributed"))] == []


def test_nothing_is_for_unix_only():
    assert [found for found in IMPORTS if found.imported in UNIX_ONLY] == []


def test_an_import_inside_a_function_puts_off_a_slow_library():
    assert [
        found
        for found in IMPORTS
        if found.when == "call"
        and found.imported not in NOT_ON_EVERY_SYSTEM
        and slow_libraries_behind(found.imported) <= slow_libraries_behind(found.importer)
    ] == []


@pytest.mark.parametrize(
    ("code", "imported", "when"),
    [
        ("from ..readers.table import fold", "tasks.readers.table", "start"),
        ("from .. import readers", "tasks.readers", "start"),
        ("import healthcov.flows.runs", "flows.runs", "start"),
        ("def late():\n    from ...flows import runs", "flows.runs", "call"),
        ("def late():\n    import_module('..report', __package__)", "tasks.report", "call"),
        ("importlib.import_module('healthcov.flows.runs')", "flows.runs", "start"),
        ("if TYPE_CHECKING:\n    from .tree import Tree", "tasks.areas.tree", "never"),
    ],
)
def test_every_way_of_importing_is_seen(code, imported, when):
    found = imports_in("tasks.areas.names", ast.parse(code), "healthcov.tasks.areas")
    assert list(found) == [Import("tasks.areas.names", imported, when)]
