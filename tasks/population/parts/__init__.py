"""Totals that stand beside their parts: which of the two holds where they disagree."""
