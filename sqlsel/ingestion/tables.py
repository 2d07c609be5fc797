"""Writing `documents`, `words` and `vocabulary`."""

from collections.abc import Mapping, Sequence

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sqlsel.ingestion.log import IngestLog, insert
from sqlsel.sqltext import identifier, sql_file

WIDENED = 'The column "{}" came in more than one type, and is stored as {}.'
AS_TEXT = 'The column "{}" is stored as text: a store has no type {}.'
_READ = ("row", "id", "date", "source", "title", "text")
_INTEGERS = {"TINYINT", "SMALLINT", "INTEGER", "BIGINT", "UTINYINT", "USMALLINT", "UINTEGER"}


def _types(connection: duckdb.DuckDBPyConnection, name: str) -> dict[str, str]:
    return {column.lower(): kind for column, kind, *_ in connection.execute(f"DESCRIBE {name}").fetchall()}


def _common_type(old: str, new: str) -> str:
    if {old, new} <= _INTEGERS:
        return "BIGINT"
    return "DOUBLE" if {old, new} <= _INTEGERS | {"FLOAT", "DOUBLE"} else "VARCHAR"


def storable(kind: pa.DataType) -> bool:
    """Tell whether a store, in DuckDB's oldest format, can hold a type."""
    parts = [kind.field(at) for at in range(kind.num_fields)]
    if pa.types.is_struct(kind) and not 0 < len(parts) == len({part.name.lower() for part in parts}):
        return False
    odd = pa.types.is_float16(kind) or pa.types.is_decimal256(kind) or pa.types.is_union(kind)
    return not odd and kind != pa.time64("ns") and all(storable(part.type) for part in parts)


def _make_room(connection: duckdb.DuckDBPyConnection, further: pa.Table, notes: list[str]) -> None:
    """Add the further columns that `documents` lacks, and widen those of another type."""
    connection.register("further", further.schema.empty_table())
    have, wanted = _types(connection, "documents"), _types(connection, "further")
    connection.unregister("further")
    for name, kind in zip(further.column_names, wanted.values(), strict=True):
        old = have.get(name.lower())
        kind = "VARCHAR" if kind.startswith("ENUM") else kind.replace('"NULL"', "VARCHAR")
        if old is None:
            connection.execute(f"ALTER TABLE documents ADD COLUMN {identifier(name)} {kind}")
        elif old != kind and further[name].null_count < len(further):
            [(filled,)] = connection.execute(f"SELECT count({identifier(name)}) FROM documents").fetchall()
            common = _common_type(old, kind) if filled else kind
            if common != old:
                connection.execute(f"ALTER TABLE documents ALTER {identifier(name)} TYPE {common}")
            if filled:
                notes.append(WIDENED.format(name, common))


def add_documents(
    connection: duckdb.DuckDBPyConnection, log: IngestLog, table: pa.Table, passages: np.ndarray | None = None
) -> np.ndarray:
    """Number and store documents, given as a reader's table. Return their months."""
    months = pc.floor_temporal(table["date"], unit="month")
    columns = {name: table[name] for name in _READ[1:]}
    columns |= {"doc": np.arange(len(table), dtype=np.int32) + log.next_doc, "month": months}
    if passages is not None:
        columns["passage"] = passages
    further = {name: table[name] for name in table.column_names if name not in _READ}
    for name, column in further.items():
        if not storable(column.type):
            further[name] = pa.array([None if v is None else str(v) for v in column.to_pylist()], pa.string())
            log.notes.append(AS_TEXT.format(name, column.type))
    if further:
        _make_room(connection, pa.table(further), log.notes)
    filled = {name: column for name, column in further.items() if column.null_count < len(column)}
    insert(connection, "documents", pa.table(columns | filled))
    log.documents += len(table)
    log.held += len(table)
    return months.cast(pa.int32()).to_numpy()


def write_words(
    connection: duckdb.DuckDBPyConnection, words: Sequence[str], lemmas: Sequence[str], counts: np.ndarray
) -> None:
    """Replace `words`. A word keeps its number and its lemma for ever; only its count changes."""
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
