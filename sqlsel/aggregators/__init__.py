"""A query in another system's syntax, both ways."""
