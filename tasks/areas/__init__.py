"""Matching the area names of all inputs to one hierarchy."""
