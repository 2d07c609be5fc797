"""Estimates of the periods that have text but no target yet, with intervals and warnings."""
