"""Answering for a published number: explain, diff and verify."""
