"""Readers of surveys' published figures: typed from a report, or exported by the DHS Program."""

from ..contract import SourceFile
from . import dhs_api, statcompiler, typed

READERS = (typed.READER, *dhs_api.READERS, statcompiler.READER)


def is_dhs_table(file: SourceFile) -> bool:
    return dhs_api.is_table(file) or statcompiler.is_table(file)
