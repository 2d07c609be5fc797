"""The user's own columns of `documents`: their types, and corrections to their values."""

from collections.abc import Iterator
from contextlib import contextmanager

import duckdb
import numpy as np
import pyarrow as pa

from sqlsel.errors import SqlselError, option
from sqlsel.ingestion.keys import link_keys
from sqlsel.ingestion.log import IngestLog
from sqlsel.readers.articles.batches import separator_of
from sqlsel.readers.cells.columns import listing
from sqlsel.sqltext import identifier, literal
from sqlsel.store.columns import PADDED, CellType, column_types, has_value, places_sql, type_of, values_sql

WIDENED = 'The column "{}" came in more than one type, and is stored as {}.'
AS_TEXT = 'The column "{}" is stored as text: a store has no type {}.'
_INTEGERS = {"TINYINT", "SMALLINT", "INTEGER", "BIGINT", "UTINYINT", "USMALLINT", "UINTEGER"}
_MOMENTS = ("DATE", "TIMESTAMP_S", "TIMESTAMP_MS", "TIMESTAMP", "TIMESTAMP_NS")  # each holds those before
_PLAINLY = {"BIGINT": "whole numbers", "DOUBLE": "numbers", "BOOLEAN": "true or false"}


def storable(kind: pa.DataType) -> bool:
    """Tell whether a store, in DuckDB's oldest format, can hold a type."""
    parts = [kind.field(at) for at in range(kind.num_fields)]
    if pa.types.is_struct(kind) and not 0 < len(parts) == len({part.name.lower() for part in parts}):
        return False
    odd = pa.types.is_float16(kind) or pa.types.is_decimal256(kind) or pa.types.is_union(kind)
    return not odd and kind != pa.time64("ns") and all(storable(part.type) for part in parts)


def fitted(connection: duckdb.DuckDBPyConnection, log: IngestLog, further: pa.Table) -> dict[str, pa.Array]:
    """Make room in `documents` for some further columns, and return those with values, ready to be stored.

    A file of text has no types. A new column of one stays text until `settle_types` has seen all of it.
    """
    if not further.num_columns:
        return {}
    stored = {name.lower(): (name, kind) for name, kind in column_types(connection, "documents").items()}
    columns = {}
    for name in further.column_names:
        columns[name] = column = further[name]
        if not storable(column.type):
            columns[name] = pa.array([None if v is None else str(v) for v in column.to_pylist()], pa.string())
            log.notes.append(AS_TEXT.format(name, column.type))
    with _registered(connection, pa.table(columns).schema.empty_table()):
        kinds = list(column_types(connection, "further").values())
    for (name, column), kind in zip(list(columns.items()), kinds, strict=True):
        kind = "VARCHAR" if kind.startswith("ENUM") else kind.replace('"NULL"', "VARCHAR")
        own, old = stored.get(name.lower(), (name, None))
        separator = separator_of(further.field(name))
        if old is None:
            connection.execute(f"ALTER TABLE documents ADD COLUMN {identifier(own)} {kind}")
        if column.null_count == len(column):
            continue
        is_open = old is None or ((old != kind or bool(separator)) and _is_empty(connection, own))
        if is_open and separator:
            log.untyped[own] = separator
        if old in (None, kind):
            continue
        if not is_open and kind == "VARCHAR":
            columns[name], kind = _as_stored(connection, column, own, old, separator)
        common = kind if is_open else _common_type(old, kind)
        if common == "DOUBLE" and not is_open and _would_round(connection, own, old, columns[name], kind):
            common = "VARCHAR"
        if common != old:
            _retype(connection, own, common)
        if not is_open and (common != old or (common == "VARCHAR" and own not in log.untyped)):
            log.notes.append(WIDENED.format(own, common))
    return {name: column for name, column in columns.items() if column.null_count < len(column)}


def settle_types(connection: duckdb.DuckDBPyConnection, log: IngestLog) -> None:
    """Give each new column of a file of text the type that all its values have."""
    for name, found in find_types(connection, log).items():
        _retype(connection, name, found.name, found.sql(name))


def find_types(connection: duckdb.DuckDBPyConnection, log: IngestLog) -> dict[str, CellType]:
    found = {
        name: kind
        for name, separator in log.untyped.items()
        if (kind := type_of(connection, "documents", name, separator))
    }
    groups: dict[str, list[str]] = {}
    for name, kind in found.items():
        groups.setdefault(_PLAINLY.get(kind.name, "dates"), []).append(name)
    log.notes += [f"Stored as {what}: {listing(names)}." for what, names in groups.items()]
    return found


def correct_columns(connection: duckdb.DuckDBPyConnection, log: IngestLog, *, replace: bool) -> int:
    """Set the articles that were read again against their stored columns. Count those that were corrected."""
    if not log.read_again:
        return 0
    try:
        link_keys(connection)
    except SqlselError:
        if replace:
            raise
        return 0
    settled, changed, names = np.empty(0, np.uint64), set[int](), dict[str, None]()
    for records, further in reversed(log.read_again):  # the last row of an article is the one that counts
        latest = len(records) - 1 - np.unique(records[::-1], return_index=True)[1]
        latest = latest[~np.isin(records[latest], settled)]
        settled, further = np.r_[settled, records[latest]], further.take(latest)
        values = fitted(connection, log, further) if replace else {}
        for name in further.column_names:
            column = values.get(name, pa.nulls(len(further))) if replace else further[name]
            with _registered(connection, pa.table({"record": records[latest], "value": column})):
                articles = _differing(connection, name, separator_of(further.field(name)), replace)
            changed.update(articles)
            names |= {name: None} if articles else {}
    if changed and replace:
        log.counted["Corrected the columns of {:,} articles."] = len(changed)
        log.digest.update(repr((list(names), sorted(changed))).encode())
    elif changed:
        log.notes.append(
            f"Of those already loaded, {len(changed):,} now have another {listing(list(names))}, and the "
            f"stored value was kept. To take the new one, ingest with {option.replace:True}."
        )
    return len(changed) * replace


def _differing(connection: duckdb.DuckDBPyConnection, name: str, separator: str, replace: bool) -> list[int]:
    """Return the articles whose value in `further` is not the stored one, and with `replace` store it."""
    kind = {own.lower(): kind for own, kind in column_types(connection, "documents").items()}.get(
        name.lower()
    )
    old, new = f"d.{identifier(name)}" if kind else "NULL", "value"
    if kind not in (None, "VARCHAR") and separator and not replace:  # where `fitted` has not converted it
        found = type_of(connection, "further", "value", separator)
        new = found.sql("value") if found else f"CASE WHEN {has_value('value')} THEN value END"
    given = f"(SELECT article, {new} AS value FROM further JOIN linked USING (record)) AS given"
    as_stored = f"coalesce(TRY_CAST(given.value AS {kind or 'VARCHAR'})::VARCHAR, given.value::VARCHAR, '')"
    differs = (
        f"d.doc - coalesce(d.passage, 1) + 1 = given.article "
        f"AND trim(coalesce({old}::VARCHAR, '')) <> trim({as_stored})"
    )
    rows = connection.execute(f"SELECT DISTINCT given.article FROM documents AS d, {given} WHERE {differs}")
    articles = [article for (article,) in rows.fetchall()]
    if articles and replace:
        connection.execute(
            f"UPDATE documents AS d SET {identifier(name)} = given.value FROM {given} WHERE {differs}"
        )
    return articles


@contextmanager
def without_indexes(connection: duckdb.DuckDBPyConnection, table: str) -> Iterator[None]:
    """DuckDB does not alter a table on which a user has made an index, so drop any and make it again."""
    indexes = connection.execute(
        f"SELECT index_name, sql FROM duckdb_indexes() WHERE table_name = {literal(table)}"
    ).fetchall()
    for name, _ in indexes:
        connection.execute(f"DROP INDEX {identifier(name)}")
    yield
    for _, create in indexes:
        connection.execute(create)


@contextmanager
def _registered(connection: duckdb.DuckDBPyConnection, table: pa.Table) -> Iterator[None]:
    connection.register("further", table)
    yield
    connection.unregister("further")


def _is_empty(connection: duckdb.DuckDBPyConnection, name: str) -> bool:
    sql = f"SELECT 1 FROM documents WHERE {identifier(name)} IS NOT NULL LIMIT 1"
    return not connection.execute(sql).fetchall()


def _as_stored(
    connection: duckdb.DuckDBPyConnection, column: pa.Array, name: str, old: str, separator: str
) -> tuple[pa.Array, str]:
    """Convert text for a column that has a type, and name the type. Text that does not fit stays text."""
    with _registered(connection, pa.table({"value": column})):
        found = type_of(connection, "further", "value", separator)
        if found and _common_type(old, found.name) != "VARCHAR" and not _would_merge(connection, name, old):
            return connection.sql(f"SELECT {found.sql('value')} FROM further").to_arrow_table()[0], found.name
        has_values = bool(connection.execute(f"FROM {values_sql('further', 'value')} LIMIT 1").fetchall())
    return (column, "VARCHAR") if has_values else (pa.nulls(len(column)), old)


def _would_merge(connection: duckdb.DuckDBPyConnection, name: str, old: str) -> bool:
    """Tell whether `further` has 3.10 for a column that holds 3.1, and has never had two decimals."""
    if old != "DOUBLE":
        return False
    stored = identifier(name)
    sql = f"""FROM further WHERE regexp_matches(value, {literal(PADDED)})
        AND TRY_CAST(value AS DOUBLE) IN (SELECT {stored} FROM documents)
        AND {places_sql("value")} > (SELECT max({places_sql(f"{stored}::VARCHAR")}) FROM documents) LIMIT 1"""
    return bool(connection.execute(sql).fetchall())


def _would_round(
    connection: duckdb.DuckDBPyConnection, name: str, old: str, new: pa.Array, kind: str
) -> bool:
    """Tell whether a stored or a new number has more digits than a DOUBLE holds."""
    with _registered(connection, pa.table({"value": new})):
        return any(
            connection.execute(
                f"FROM {table} WHERE TRY_CAST({own}::DOUBLE AS {its}) IS DISTINCT FROM {own} LIMIT 1"
            ).fetchall()
            for table, own, its in (("documents", identifier(name), old), ("further", "value", kind))
        )


def _common_type(old: str, new: str) -> str:
    if old == new:
        return old
    if {old, new} <= _INTEGERS:
        return "BIGINT"
    if {old, new} <= set(_MOMENTS):
        return max(old, new, key=_MOMENTS.index)
    kinds = {kind.partition("(")[0] for kind in (old, new)}
    return "DOUBLE" if kinds <= _INTEGERS | {"FLOAT", "DOUBLE", "DECIMAL"} else "VARCHAR"


def _retype(connection: duckdb.DuckDBPyConnection, name: str, kind: str, using: str = "") -> None:
    with without_indexes(connection, "documents"):
        connection.execute(
            f"ALTER TABLE documents ALTER {identifier(name)} TYPE {kind}" + f" USING {using}" * bool(using)
        )
