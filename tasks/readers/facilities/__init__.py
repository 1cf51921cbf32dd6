"""Readers of facility surveys, and of published figures for effective coverage."""

from .cells import CELLS_READER
from .records import FACILITY_READER

READERS = (FACILITY_READER, CELLS_READER)
