"""A column of `documents` as the score of each."""

import duckdb

from sqlsel.compiler.compile import selection_sql
from sqlsel.compiler.filters import row_sql
from sqlsel.errors import SqlselError, option
from sqlsel.query.nodes import Query
from sqlsel.sqltext import identifier
from sqlsel.store.store import Store

_CODES = (-99, -999, -9999, -99999)


def column_sql(store: Store, weight: str, query: Query) -> str:
    """Select `doc, score`, given a column's name or an expression. Each selected document must have one."""
    names = {name.lower() for name in store.connection.table("documents").columns}
    text = identifier(weight) if weight.lower() in names else weight
    try:
        value = row_sql(store.whole, f"CAST(({text}) AS DOUBLE)", option.weight)
        sql = f"SELECT doc, {value} AS score FROM documents WHERE doc IN ({selection_sql(store, query)})"
        [(lacking, first, last)] = store.connection.execute(
            f"""SELECT count(*), min(date), max(date) FROM (SELECT doc, date FROM documents)
            JOIN ({sql}) USING (doc) WHERE NOT coalesce(isfinite(score), FALSE)"""
        ).fetchall()
        extremes = store.connection.execute(
            f"SELECT DISTINCT abs(score), score FROM ({sql}) ORDER BY 1 DESC LIMIT 2"
        ).fetchall()
    except (duckdb.DataError, duckdb.ProgrammingError, duckdb.NotSupportedError) as error:
        cause = str(error).splitlines()[0]
        raise SqlselError(
            f"{option.weight:{weight}} is no number: {cause}. Name a column of numbers."
        ) from None
    if lacking:
        zeros = f"coalesce({text}, 0)"
        raise SqlselError(
            f"{lacking:,} of the selected documents, from {first} to {last}, have no number in {weight}. Add "
            f"theirs with `sqlsel add-columns`, or if none means zero, use {option.weight:{zeros}}."
        )
    if len(extremes) == 2 and extremes[0][1] in _CODES and extremes[0][0] > 4 * extremes[1][0]:
        code = f"{extremes[0][1]:g}"
        zeros = f"CASE WHEN {text} = {code} THEN 0 ELSE {text} END"
        raise SqlselError(
            f"{code} in {weight} seems to mark a missing value. Leave those documents out with "
            f"{option.where:{text} <> {code}}, or if it means zero, use {option.weight:{zeros}}."
        )
    return sql
