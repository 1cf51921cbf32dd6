"""Fetching routine data from a DHIS2 server."""
