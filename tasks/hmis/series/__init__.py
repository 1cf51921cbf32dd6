"""From routine data as they were read to series that can be checked, adjusted and added up."""
