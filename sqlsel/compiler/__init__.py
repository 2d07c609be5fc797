"""A query, resolved against a store's vocabulary, to SQL."""
