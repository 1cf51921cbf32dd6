"""Readers of WUENIC's and governments' estimates of coverage, which are compared with ours and never used."""

from . import typed, workbook

READERS = (typed.READER, workbook.READER)
