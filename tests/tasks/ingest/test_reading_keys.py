from dataclasses import replace

import pytest

from healthcov.schemas.settings import Settings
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
