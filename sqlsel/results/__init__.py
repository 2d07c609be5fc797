"""A run's settings, its record, its folder and its summary."""
