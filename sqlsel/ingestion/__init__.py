"""Articles into a store. It cannot be called `ingest`, which would hide the function `sqlsel.ingest`."""
