"""Part II of the guide: every estimate that the inputs allow, and its checklist's choice among them."""
