"""What every room shares: names, cleaning of text, look-ups on frames, and the contract of a step."""
