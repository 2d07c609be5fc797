"""One module a search method, each with a `METHOD`."""
