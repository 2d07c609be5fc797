"""Bytes to rows or text: one module a file format, each with a `FORMAT`."""
