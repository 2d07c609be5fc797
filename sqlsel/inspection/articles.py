"""The documents that a query selects, with the terms that hit them."""

from hashlib import sha256

import duckdb

from sqlsel.compiler.compile import selection_sql
from sqlsel.compiler.resolve import resolve
from sqlsel.indices.index import Index
from sqlsel.inspection.hits import Period, check_count, dimensions, hits_steps, hitting, in_period, shuffled
from sqlsel.inspection.said import SAID, said_sql
from sqlsel.inspection.snippets import Marker
from sqlsel.query.nodes import Query, Says, Source, all_of, sought
from sqlsel.sqltext import literal
from sqlsel.store.store import Store


def chosen_sql(
    store: Store,
    query: Query,
    period: Period | None = None,
    source: str | None = None,
    sample: int | None = None,
    seed: int = 0,
) -> str:
    """Return a SELECT of the selected `doc`s of a period and a source, or of a seeded sample of them."""
    if source is not None:
        query = all_of([query, resolve(store, Source(str(source)))])
    sql = f"SELECT doc FROM documents WHERE {in_period(period)} AND doc IN ({selection_sql(store, query)})"
    if sample is None:
        return sql
    check_count("sample", sample, 1)
    return f"{sql} ORDER BY {shuffled(seed)} LIMIT {min(sample, 2**31 - 1)}"


def articles_sql(store: Store, index: Index, chosen: str) -> str:
    """Return a SELECT of the `chosen` documents, their parts if there are several, their terms and a snippet.

    Where the index counts statements, those are listed too.
    The terms are a list for each dimension, which is empty where its part does not select the document.
    It runs on the store's own connection only, where the snippet is a function.
    """
    groups, lists, steps, names = [], [], "", []
    for at, part in enumerate(index.parts):
        inside = "TRUE"
        if len(index.parts) > 1:
            inside = f"doc IN (FROM part_{at})"
            steps += f"part_{at} AS MATERIALIZED ({selection_sql(store, part.query)}),\n"
        names.append(f"CASE WHEN {inside} THEN {literal(part.name)} END")
        for dimension in dimensions(part.query):
            groups.append(hitting(dimension))
            hit = f"list(term ORDER BY term) FILTER (dimension = {len(groups)})"
            lists.append(f"coalesce(CASE WHEN {inside} THEN {hit} END, [])")
    taken = {name.lower() for name in store.connection.table("documents").columns}
    parts = f"concat_ws(', ', {', '.join(names)}) AS {_free('parts', taken)}, " if index.parts[1:] else ""
    query, said = index.any_part, _free("statements", taken)
    snippet, columns = "NULL::VARCHAR", f"* EXCLUDE ({said})"
    if store.has_text:
        snippet = f"{_function(store, query, 'snippet', 'VARCHAR')}(text, {said})"
    if any(isinstance(part, Says) for part in sought(query)):
        columns = f"* REPLACE ({_function(store, query, 'statements', 'VARCHAR[]')}(text, {said}) AS {said})"
    return f"""
        WITH chosen AS MATERIALIZED ({chosen}),
        {steps}{hits_steps(store, groups)},
        listed AS (
            SELECT doc, [{", ".join(lists)}]::VARCHAR[][] AS terms
            FROM chosen LEFT JOIN hits USING (doc) GROUP BY doc
        )
        -- After the sort, so that a LIMIT spares the snippets of the rows that it cuts.
        SELECT {columns}, {snippet} AS {_free("snippet", taken)}
        FROM (
            SELECT documents.*, coalesce(placed.said, []) AS {said},
                {parts}listed.terms AS {_free("terms", taken)}
            FROM store.main.documents JOIN listed USING (doc)
            LEFT JOIN ({said_sql(store, query)}) AS placed USING (doc)
            ORDER BY documents.date, documents.doc
        )"""


def _free(name: str, taken: set[str]) -> str:
    """Leave a name to the user's own column, if there is one."""
    return _free(f"{name}_", taken) if name in taken else name


def _function(store: Store, query: Query, method: str, returns: str) -> str:
    """Make a method of the query's `Marker` a function of SQL, and return its name."""
    name = f"{method}_" + sha256(f"{store.fingerprint} {query}".encode()).hexdigest()[:16]
    try:
        store.connection.execute(f"SELECT {name}(NULL, NULL)").fetchall()
    except duckdb.CatalogException:
        store.connection.create_function(
            name, getattr(Marker(store, query), method), ["VARCHAR", SAID], returns
        )
    return name
