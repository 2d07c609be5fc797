"""Selections kept in the store as views."""

import re

from sqlsel.compiler.compile import selection_sql
from sqlsel.errors import SqlselError, option
from sqlsel.indices.index import Index
from sqlsel.sqltext import identifier, literal
from sqlsel.store.store import Store
from sqlsel.store.writing import rewrite

_MARK = "sqlsel: "  # opens the comment of a saved view, which tells it from the store's and the user's own
# Not `*`: a later ingest may add a column to documents, and DuckDB then refuses the view.
_COLUMNS = "doc, id, date, month, source, title, text, passage"


def save_view(store: Store, name: str, index: Index, *, overwrite: bool) -> None:
    """The view holds the documents of any part, and for several parts says of which."""
    keywords = (
        "FROM duckdb_keywords() "
        f"WHERE keyword_name = {literal(name.lower())} AND keyword_category <> 'unreserved'"
    )
    if not re.fullmatch(r"[^\W\d]\w*", name) or store.connection.execute(keywords).fetchall():
        raise SqlselError(
            f'"{name}" cannot name a view. Use letters, digits and _, and no word of SQL: wage_news, say.'
        )
    if _is_saved(store, name) and not overwrite:
        raise SqlselError(
            f"{store.path} already has a view {name}. Choose another name, or add {option.overwrite:True}."
        )
    store, columns = index.filter.apply(store), _COLUMNS
    if len(index.parts) > 1:
        names = (
            f"if(doc IN ({selection_sql(store, one.query)}), {literal(one.name)}, NULL)"
            for one in index.parts
        )
        columns += f", concat_ws(', ', {', '.join(names)}) AS parts"
    select = store.standalone(
        f"SELECT {columns} FROM documents WHERE doc IN ({selection_sql(store, index.any_part)})"
    )
    name_of = f"{index} (filtered)" if store.kept else str(index)
    with rewrite(store.path) as connection:
        connection.execute(f"CREATE OR REPLACE VIEW {identifier(name)} AS {select}")
        connection.execute(f"COMMENT ON VIEW {identifier(name)} IS {literal(_MARK + name_of)}")


def drop_view(store: Store, name: str) -> None:
    if not _is_saved(store, name):
        raise SqlselError(f"{store.path} has no saved view {name}. `sqlsel view DB` lists them.")
    with rewrite(store.path) as connection:
        connection.execute(f"DROP VIEW {identifier(name)}")


def saved_views(store: Store) -> dict[str, str]:
    """Return each saved view's query, by name."""
    sql = f"SELECT view_name, comment FROM duckdb_views() WHERE comment LIKE '{_MARK}%' ORDER BY 1"
    return {name: comment.removeprefix(_MARK) for name, comment in store.connection.execute(sql).fetchall()}


def _is_saved(store: Store, name: str) -> bool:
    """Tell a saved view from a free name, and refuse a name that anything else has."""
    if name.lower() in map(str.lower, saved_views(store)):
        return True
    sql = f"FROM information_schema.tables WHERE lower(table_name) = lower({literal(name)})"
    if store.connection.execute(sql).fetchall():
        raise SqlselError(
            f"{name} is a table or view of the store, not a saved selection. Choose another name."
        )
    return False
