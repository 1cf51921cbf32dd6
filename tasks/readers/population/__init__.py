"""Readers of population figures, immunisation reports and areas."""

from . import areas, boundaries, census, jrf, programme, vital, wpp

READERS = tuple(
    reader for module in (wpp, jrf, programme, areas, boundaries, census, vital) for reader in module.READERS
)
