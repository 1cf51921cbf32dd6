"""Household surveys straight from their files, for a notebook: no project is needed."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

import pandas as pd

from ....schemas.errors import InputError
from ....schemas.settings import Settings
from ....schemas.tables.surveys import HOUSEHOLD_ANSWERS, HOUSEHOLD_FILES, HOUSEHOLD_REGIONS
from ...surveys.assembly import assemble
from ...surveys.survey import HouseholdSurvey
from ..contract import Records, SourceFile
from .described import DESCRIBED_READER
from .dhs import DHS_READER
from .mics import MICS_READER


def read_surveys(
    files: Iterable[str | PathLike[str] | SourceFile],
    settings: Settings | None = None,
    country: str | None = None,
    year: int | None = None,
) -> list[HouseholdSurvey]:
    """The surveys that these files belong to. A later file supersedes an earlier one of the same kind.

    A region's `area_id` is its name, and a file's `source_id` its place in the list.
    """
    settings = settings or Settings()
    tables = {table: [] for table in (HOUSEHOLD_FILES, HOUSEHOLD_REGIONS, HOUSEHOLD_ANSWERS)}
    records: dict[str, pd.DataFrame] = {}
    for sequence, file in enumerate(files, 1):
        if not isinstance(file, SourceFile):
            file = SourceFile(Path(file), Path(file).name, settings, country=country, year=year)
        reader = next((one for one in (DHS_READER, MICS_READER) if one.recognises(file)), DESCRIBED_READER)
        for piece in reader.read(file):
            if isinstance(piece, Records):
                records[str(sequence)] = piece.frame
            else:
                origin = {"source_id": str(sequence), "sequence": sequence, "file_name": file.name}
                tables[piece.table].append(piece.frame.assign(**origin))
        if file.faults:
            raise InputError(file.name, file.faults)
    described, regions, answers = (
        pd.concat(frames) if frames else pd.DataFrame(columns=[*table.names, "source_id", "sequence"])
        for table, frames in tables.items()
    )
    regions = regions.rename(columns={"area": "area_id"})
    return list(assemble(described, regions, answers, lambda source_id, _: records[source_id], settings))
