"""The DuckDB file: its settings, what it holds, and safe writing."""
