"""The work itself, in rooms on four floors: see docs/architecture.md."""
