"""Names that the manual has given at this address, kept for the programs that import them. Add nothing here."""
