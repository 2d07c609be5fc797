"""Files and DataFrames to batches of clean articles."""
