"""The punctuation of a store's documents. Before format 4 it was not stored, and is read from the text."""

from collections.abc import Iterator
from typing import TYPE_CHECKING
from uuid import uuid4

from sqlsel.sqltext import literal, sql_file
from sqlsel.store.store import Store
from sqlsel.text import punctuation

if TYPE_CHECKING:
    import pyarrow as pa

STORED_SINCE = 4
_DOCUMENTS = 2048  # that are read at once


def punctuation_sql(store: Store) -> str:
    """Return a SELECT of `doc, position, mark`."""
    if int(store.meta["format_version"]) >= STORED_SINCE:
        return "SELECT * FROM doc_punctuation"
    if "punctuation" not in store.remembered:
        table = f"memory.punctuation_{uuid4().hex}"
        with store.whole.cursor() as cursor:
            cursor.execute(f"CREATE TABLE {table} (doc INTEGER, position INTEGER, mark TINYINT)")
            for rows in read_punctuation(store):
                cursor.from_arrow(rows).insert_into(table)
        store.remembered["punctuation"] = store.stand_in(f"SELECT * FROM {table}", from_text_sql())
    return store.remembered["punctuation"]


def read_punctuation(store: Store) -> "Iterator[pa.Table]":
    """Yield the rows that an ingest would store."""
    import pyarrow.compute as pc

    from sqlsel.progress import progress
    from sqlsel.text.scan import scan

    documents = sum(store.whole.documents_by_day().values())
    with store.whole.cursor() as cursor, progress("finding sentences", documents, "documents") as bar:
        for batch in cursor.sql("SELECT doc, text FROM documents").to_arrow_reader(_DOCUMENTS):
            rows = scan(batch["text"], store.rules)[1].punctuation(0)
            yield rows.set_column(0, "doc", pc.take(batch["doc"], rows["doc"]))
            bar.update(len(batch))


def from_text_sql() -> str:
    """Return the same as a SELECT, for a client that has only the store."""

    def one_of(signs: str) -> str:
        return literal("[" + "".join(f"\\{sign}" if sign.isascii() else sign for sign in signs) + "]")

    def listed(words: str) -> str:
        return ", ".join(map(literal, words.split()))

    return sql_file("punctuation").format(
        hyphen=one_of(punctuation.HYPHENS),
        pause=one_of(punctuation.PAUSES),
        clause_end=one_of(punctuation.CLAUSE_ENDS),
        sentence_end=one_of(punctuation.SENTENCE_ENDS),
        abbreviations=listed(punctuation.ABBREVIATIONS),
        last_abbreviations=listed(punctuation.LAST_ABBREVIATIONS),
    )
