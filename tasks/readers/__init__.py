"""Readers: from users' files to rows of the input tables."""
