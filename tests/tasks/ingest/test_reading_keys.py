import shutil
from dataclasses import replace

import pytest

from healthcov.schemas.settings import Settings
from healthcov.tasks.common import versions
from healthcov.tasks.ingest import staging
from healthcov.tasks.readers.registry import all_readers
from healthcov.warehouse.sources import Reading, Source, now


@pytest.mark.parametrize("at", range(len(all_readers())))
def test_each_readers_settings_count_for_its_kind_alone(at, monkeypatch):
    readers = list(all_readers())
    kinds = sorted({reader.kind for reader in readers})
    sources = {
        kind: Source(f"{number:02}" * 32, kind, number, now(), (Reading(kind),))
        for number, kind in enumerate(kinds)
    }
    before = staging.reading_keys(list(sources.values()), Settings())
    readers[at] = replace(readers[at], settings_used=lambda settings: "changed")
    monkeypatch.setattr(staging, "all_readers", lambda: readers)
    after = staging.reading_keys(list(sources.values()), Settings())
    assert [key for key in before if before[key] != after[key]] == [sources[readers[at].kind].source_id]


@pytest.mark.parametrize(
    "edited", ["readers/surveys/dhs.py", "common/countries.py", "surveys/programmes/dhs.py"]
)
def test_a_source_is_read_again_when_code_under_its_reader_changes(edited, tmp_path, monkeypatch):
    def key():
        return staging.reading_keys([Source("00" * 32, "dhs", 1, now(), (Reading("dhs"),))], Settings())

    copy = shutil.copytree(versions.PACKAGE / "tasks", tmp_path / "tasks") / edited
    monkeypatch.setattr(versions, "PACKAGE", tmp_path)
    monkeypatch.setattr(staging, "code_digest", versions.code_digest.__wrapped__)
    before = key()
    assert key() == before
    copy.write_bytes(copy.read_bytes() + b"# edited\n")
    assert key() != before
