"""A table of ids and values, such as a language model's scores, added to a store as columns."""

from pathlib import Path
from typing import Any

import pyarrow as pa

from sqlsel.errors import SqlselError, option, warn
from sqlsel.ingestion.columns import fitted, settle_types
from sqlsel.ingestion.ingest import editing
from sqlsel.ingestion.settings import Loading
from sqlsel.periods import plural
from sqlsel.readers.tables.values import read_values
from sqlsel.sqltext import identifier
from sqlsel.store.columns import column_types


def add_columns(path: Path, source: Any, *, replace: bool) -> str:
    """Set the values, all or nothing, and say what was done. An empty cell leaves a stored value alone."""
    name, keys, further = read_values(source)
    with editing(path, Loading()) as (new, log, meta):
        execute, columns = new.connection.execute, fitted(new.connection, log, further)
        values = {f"value_{at}": column for at, column in enumerate(columns.values())}
        new.connection.register("given", pa.table({"line": range(len(further)), **keys, **values}))
        same = " AND ".join(f"coalesce(d.{key}::VARCHAR, '') = given.{key}" for key in keys)
        execute(
            f"""CREATE TEMP TABLE matched AS
            SELECT d.doc AS place, d.doc - coalesce(d.passage, 1) AS article, d.id AS own_id, given.*
            FROM documents AS d JOIN given ON {same}"""
        )
        [(rows, documents)] = execute(
            "SELECT count(DISTINCT line), count(DISTINCT place) FROM matched"
        ).fetchall()
        if not rows:
            raise SqlselError(
                f"No row of {name} has the {' and '.join(keys)} of a document. Check the store."
            )
        if shared := execute(
            "SELECT min(own_id) FROM matched GROUP BY line HAVING count(DISTINCT article) > 1"
        ).fetchone():
            raise SqlselError(
                f'Several articles have the id "{shared[0]}". Add a column "source" or "doc" to {name}.'
            )
        for column, value in zip(columns, values, strict=True):
            twice = f"SELECT min(own_id) FROM matched GROUP BY place HAVING count(DISTINCT {value}) > 1"
            if found := execute(twice).fetchone():
                raise SqlselError(
                    f'{name} gives "{found[0]}" several values of {column}. Keep one, or if they are for '
                    'passages, add a column "passage" or "doc".'
                )
            own, kinds = identifier(column), column_types(new.connection, "documents")
            kind = next(kind for stored, kind in kinds.items() if stored.lower() == column.lower())
            changed = f"""SELECT count(*) FROM documents AS d JOIN matched AS m ON d.doc = m.place
                WHERE d.{own} <> m.{value}::{kind}"""
            if not replace and (count := execute(changed).fetchall()[0][0]):
                raise SqlselError(
                    f"{column} has another value already in {plural(count, 'document')}, so nothing was "
                    f"added. Rename the column, or add {option.replace:True}."
                )
            execute(
                f"""UPDATE documents AS d SET {own} = m.{value} FROM matched AS m
                WHERE d.doc = m.place AND m.{value} IS NOT NULL"""
            )
        settle_types(new.connection, log)
        log.origins = {name: None}
        log.close(meta)
    if rows < len(further):
        warn(f"The store has no document for {plural(len(further) - rows, 'row')} of {name}.")
    return " ".join(
        [f"Set {', '.join(columns)} for {documents:,} of the {log.held:,} documents.", *log.notes]
    )
