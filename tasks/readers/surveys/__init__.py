"""Readers of household surveys, and of published C-section rates."""

from .csection import CSECTION_READER
from .described import DESCRIBED_READER
from .dhs import DHS_READER
from .direct import read_surveys
from .mics import MICS_READER

__all__ = ["READERS", "read_surveys"]

READERS = (DHS_READER, MICS_READER, DESCRIBED_READER, CSECTION_READER)
