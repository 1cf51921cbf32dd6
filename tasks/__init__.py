"""Readers and methods, one folder a subject."""
