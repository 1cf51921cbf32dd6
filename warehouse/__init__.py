"""Storage: the source files, the DuckDB warehouse and the releases."""
