"""`target_population`: every method's denominators, and the one that is preferred."""
