"""Noticing from the data that areas were split, merged or renamed. See docs/methods/areas.md."""
