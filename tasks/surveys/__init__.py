"""Household surveys: design-based estimates of coverage, fertility and mortality."""
