"""How often each interval holds the truth."""
