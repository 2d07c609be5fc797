"""The counts of many selection matrices, behind one protocol."""
