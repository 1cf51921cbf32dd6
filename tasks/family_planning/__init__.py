"""Modern contraceptive use from surveys and service statistics (Mooney et al. 2025)."""
