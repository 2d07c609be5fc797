"""One module a kind of index, each with a `KIND`."""
