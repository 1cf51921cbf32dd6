"""Holding a draft release against the rules of its tables, and against the release before."""
