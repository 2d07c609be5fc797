"""Many questions about a few terms, with one pass over the largest table."""

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager

from sqlsel.compiler.compile import placed_terms
from sqlsel.compiler.matching import any_word, word_conditions
from sqlsel.query.nodes import Leaf, Query, walk
from sqlsel.sqltext import sql_file
from sqlsel.store.store import Store


def focused(store: Store, query: Query) -> AbstractContextManager[None]:
    """Narrow the text to a query's words, if the query reads their places at all."""
    terms = [part for part in walk(query) if isinstance(part, Leaf)]
    return narrowed(store, terms if placed_terms(store, query) else [])


@contextmanager
def narrowed(store: Store, terms: Iterable[Leaf]) -> Iterator[None]:
    """Meanwhile the store's connection sees only the places of these terms' words."""
    conditions = [one for term in terms for one in word_conditions(term)]
    if not (store.has_text and conditions):
        yield
        return
    store.connection.execute(sql_file("keep_words").format(condition=any_word(conditions)))
    try:
        yield
    finally:
        store.connection.execute("DROP VIEW temp.doc_words; DROP TABLE temp.doc_word_ids")
