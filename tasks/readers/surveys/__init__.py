"""Readers of household surveys, and of published C-section rates."""

from .csection import CSECTION_READER
from .described import DESCRIBED_READER
from .dhs import DHS_READER
from .mics import MICS_READER
from .without_project import read_surveys

__all__ = ["READERS", "read_surveys"]

READERS = (DHS_READER, MICS_READER, DESCRIBED_READER, CSECTION_READER)
