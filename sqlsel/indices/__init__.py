"""Counts to a series."""
