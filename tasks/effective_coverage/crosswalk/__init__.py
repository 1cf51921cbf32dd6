"""A draft of the settings that link two surveys, made from the files' own labels for a person to confirm."""
