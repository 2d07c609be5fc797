"""Taking articles out of a draft, so that every table is what it would be without them."""

from collections.abc import Collection

import duckdb
import numpy as np
import pyarrow as pa

from sqlsel.ingestion.keys import link_keys
from sqlsel.ingestion.log import IngestLog, insert
from sqlsel.sqltext import sql_file


def remove_articles(
    connection: duckdb.DuckDBPyConnection,
    log: IngestLog,
    articles: Collection[int],
    *,
    are_replaced: bool = False,
) -> int:
    """Remove the articles that start at these documents, and return the number of their documents.

    Those that `are_replaced` are remembered, so that their old file does not undo a correction.
    """
    if not articles:
        return 0
    numbers = np.array(sorted(articles), np.int32)
    link_keys(connection)
    connection.execute("CREATE OR REPLACE TEMP TABLE leaving (article INTEGER)")
    insert(connection, "leaving", pa.table({"article": numbers}))
    connection.execute(sql_file("remove"))
    if are_replaced:
        connection.execute(
            """INSERT INTO article_keys
            SELECT record, id, 0, false FROM linked SEMI JOIN leaving USING (article)"""
        )
    connection.execute(sql_file("summarize"))
    connection.execute("DROP TABLE new_tokens")
    log.digest.update(b"removed" + numbers.tobytes())
    [(documents,)] = connection.execute("SELECT count(*) FROM gone").fetchall()
    log.held -= documents
    return documents


def superseded(connection: duckdb.DuckDBPyConnection, latest: dict[int, int]) -> list[int]:
    """Return the articles that have one of these ids, but for the first that has its record too."""
    link_keys(connection)
    connection.execute("CREATE OR REPLACE TEMP TABLE latest (id UBIGINT, record UBIGINT)")
    columns = (np.fromiter(keys, np.uint64) for keys in (latest, latest.values()))
    insert(connection, "latest", pa.table(list(columns), ["id", "record"]))
    rows = connection.execute(
        """
        SELECT article FROM linked JOIN latest USING (id)
        QUALIFY article <> min(article) FILTER (linked.record = latest.record) OVER (PARTITION BY id)"""
    )
    return [article for (article,) in rows.fetchall()]
