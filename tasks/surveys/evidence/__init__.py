"""`survey_evidence`: what surveys found of coverage, from records, reports and FASTR's table, each survey once."""
