"""Estimated modern use (EMU): from service statistics to a share of women."""
