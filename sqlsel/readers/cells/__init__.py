"""One cell of a table to a date, a number, clean text or a column's role."""
