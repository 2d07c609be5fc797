"""A news service's download to articles: one module a vendor, each with a `VENDOR`."""
