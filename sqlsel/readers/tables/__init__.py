"""Small tables to a series, counts or a lexicon."""
