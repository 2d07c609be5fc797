"""All that needs pyspark: ingest, SQL and an engine."""
