"""Part I of the guide: the checklist for assessing accuracy, as rows of `checks`."""
