"""`admin_coverage`: each count over each denominator, and the row that is preferred."""
