"""The flows and `Project`. Above them is `cli/`, the command line; below them `serve/`."""
