"""Tables, columns, settings and errors, each declared once."""
