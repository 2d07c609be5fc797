"""The store's macros over lists of documents, run from Python."""

from sqlsel.compiler.compile import selection_sql
from sqlsel.query.nodes import Query
from sqlsel.sqltext import sql_file
from sqlsel.store.store import Store


def define_macros(store: Store) -> None:
    """Define them on this connection, since the store's own may be from another version of sqlsel."""
    store.connection.execute(sql_file("macros/2_documents").replace("REPLACE MACRO", "REPLACE TEMP MACRO"))


def doc_list(store: Store, query: Query) -> str:
    return f"(SELECT list(doc) FROM ({selection_sql(store, query)}))"
