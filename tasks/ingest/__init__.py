"""Taking files in: unpacking, reading and validating them, and loading them into the warehouse."""
