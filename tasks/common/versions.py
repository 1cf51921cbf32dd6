"""The versions of the code, which decide whether a stored result still holds."""

import hashlib
import platform
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[2]
CODE_FOLDERS = ("schemas", "warehouse", "tasks")
NUMERICAL_LIBRARIES = ("duckdb", "pandas", "numpy", "scipy", "pyarrow", "jax", "numpyro")


@cache
def code_digest() -> str:
    """Follows the code itself, so that an edited method is never served from the cache."""
    digest = hashlib.sha256()
    paths = [path for folder in CODE_FOLDERS for path in (PACKAGE / folder).rglob("*") if path.is_file()]
    for name, path in sorted((path.relative_to(PACKAGE).as_posix(), path) for path in paths):
        if "__pycache__" not in name:
            digest.update(name.encode() + path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]


@cache
def versions() -> dict[str, str]:
    return {
        "healthcov": installed_version("healthcov"),
        "healthcov_code": code_digest(),
        "python": platform.python_version(),
        **{library: installed_version(library) for library in NUMERICAL_LIBRARIES},
    }


def installed_version(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:
        return "not installed"
