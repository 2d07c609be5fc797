"""A blind sample of a query's documents for people to read, and what their labels say of the query."""
