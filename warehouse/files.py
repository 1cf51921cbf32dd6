"""Writing files so that a crash leaves the old state or the new one, and never a part."""

import hashlib
import json
import os
import shutil
import stat
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

RENAME_TRIES = 20


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def digest_of(value: object) -> str:
    """A short hash of plain data. Order counts, since it breaks ties in some settings."""
    return hashlib.sha256(json.dumps(value, default=str).encode()).hexdigest()[:20]


def read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


def write_json(path: Path, value: object) -> None:
    write_whole(path, json.dumps(value, indent=1, ensure_ascii=False, default=str) + "\n")


def write_whole(path: Path, text: str) -> None:
    draft = path.with_name(f".{path.name}.draft")
    try:
        draft.write_bytes(text.encode("utf-8", "backslashreplace"))
        move_whole(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def move_whole(source: Path, target: Path) -> None:
    """Put a finished file or folder in place in one step, after its bytes have reached the disk."""
    for path in [*source.rglob("*"), source]:
        _flush(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    for tries_left in reversed(range(RENAME_TRIES)):
        try:
            source.replace(target)
            break
        except PermissionError:
            # Windows refuses while a reader or a virus scanner has either one open.
            if not tries_left:
                raise
            time.sleep(0.25)
    _flush(target.parent)


def make_read_only(folder: Path) -> None:
    for path in folder.rglob("*"):
        if path.is_file():
            path.chmod(stat.S_IRUSR | stat.S_IRGRP | stat.S_IROTH)


def remove_folder(folder: Path) -> None:
    if os.name == "nt":
        for path in folder.rglob("*"):
            with suppress(OSError):
                path.chmod(stat.S_IWRITE)
    shutil.rmtree(folder, ignore_errors=True)


def _flush(path: Path) -> None:
    # Windows can flush neither a folder nor a file that is open for reading only.
    if os.name == "nt" and (path.is_dir() or not os.access(path, os.W_OK)):
        return
    descriptor = os.open(path, os.O_RDWR if os.name == "nt" else os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError:
        # Some network drives cannot flush a folder.
        if not path.is_dir():
            raise
    finally:
        os.close(descriptor)
