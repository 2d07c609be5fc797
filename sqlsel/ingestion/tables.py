"""Writing `documents`, `words` and `vocabulary`."""

from collections.abc import Mapping, Sequence

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sqlsel.ingestion.columns import fitted
from sqlsel.ingestion.log import IngestLog, insert
from sqlsel.readers.articles.batches import READ
from sqlsel.sqltext import sql_file


def add_documents(
    connection: duckdb.DuckDBPyConnection, log: IngestLog, table: pa.Table, passages: np.ndarray | None = None
) -> np.ndarray:
    """Number and store documents, given as a reader's table. Return their months."""
    months = pc.floor_temporal(table["date"], unit="month")
    columns = {name: table[name] for name in READ[1:]}
    columns |= {"doc": np.arange(len(table), dtype=np.int32) + log.next_doc, "month": months}
    if passages is not None:
        columns["passage"] = passages
    insert(connection, "documents", pa.table(columns | fitted(connection, log, table.drop_columns(READ))))
    log.documents += len(table)
    log.held += len(table)
    return months.cast(pa.int32()).to_numpy()


def write_words(
    connection: duckdb.DuckDBPyConnection, words: Sequence[str], lemmas: Sequence[str], counts: np.ndarray
) -> None:
    """Replace `words`. A word keeps its number and its lemma for as long as a document has it."""
    connection.execute("DELETE FROM words")
    strings = pa.array(words, pa.string()), pa.array(lemmas, pa.string())
    table = pa.table([np.arange(len(words)), *strings, counts], ["word_id", "word", "token", "n"])
    insert(connection, "words", table)


def summarize(
    connection: duckdb.DuckDBPyConnection,
    kinds: Mapping[str, str],
    tokens: Sequence[str],
    documents: np.ndarray,
) -> None:
    """Update `vocabulary` and `calendar`, given how many of the new documents hold each token."""
    strings = pa.array(tokens, pa.string()), pa.array([kinds[token] for token in tokens], pa.string())
    connection.register("new_tokens", pa.table([*strings, documents], ["token", "kind", "documents"]))
    connection.execute(sql_file("summarize"))
    connection.unregister("new_tokens")
