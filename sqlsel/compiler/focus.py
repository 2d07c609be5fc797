"""Many questions about a few terms, with one pass over the largest table."""

from collections.abc import Iterator
from contextlib import contextmanager

from sqlsel.compiler.matching import any_word, word_conditions
from sqlsel.query.nodes import Leaf, Query, walk
from sqlsel.sqltext import sql_file
from sqlsel.store.store import Store


@contextmanager
def focused(store: Store, query: Query) -> Iterator[None]:
    """Meanwhile the store's connection sees only the places of the words that a query names."""
    conditions = [one for part in walk(query) if isinstance(part, Leaf) for one in word_conditions(part)]
    if not (store.has_text and conditions):
        yield
        return
    store.connection.execute(sql_file("keep_words").format(condition=any_word(conditions)))
    try:
        yield
    finally:
        store.connection.execute("DROP VIEW temp.doc_words; DROP TABLE temp.doc_word_ids")
