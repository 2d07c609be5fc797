"""One module a system, each with a `DIALECT`."""
