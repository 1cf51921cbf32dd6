"""Routine data: from reported values to checked, adjusted counts and the births that they imply."""
