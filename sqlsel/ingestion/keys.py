"""The hashes by which an ingest knows an article again."""

import hashlib

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sqlsel.errors import SqlselError
from sqlsel.store.faults import IS_FIRST

NO_ID = 0
DAY_BITS = 18  # at the end of a text's key, so that the keys of one text differ by the days between them
_DAY_ZERO = np.datetime64("1495-01-01")
_SPACES = b" \t\n\r\x0b\x0c"


class KeySet:
    """A set of 64-bit hashes in 8 bytes each: sorted runs, merged as they reach like sizes."""

    def __init__(self, keys: np.ndarray) -> None:
        self._runs: list[np.ndarray] = []
        self.add(keys)

    def add(self, keys: np.ndarray) -> None:
        while self._runs and len(self._runs[-1]) <= 2 * len(keys):
            keys = np.concatenate([self._runs.pop(), keys])
        if len(keys):
            self._runs.append(np.sort(keys))

    def holds(self, keys: np.ndarray, within: int = 0) -> np.ndarray:
        held, reach = np.zeros(len(keys), bool), np.uint64(within)
        for run in self._runs:
            held |= np.searchsorted(run, keys - reach) < np.searchsorted(run, keys + reach, side="right")
        return held


def hashes(table: pa.Table) -> np.ndarray:
    """Return a row for each article, with three hashes.

    They are of the whole record; of its id and source; and of its text, whatever its case and spaces.
    """
    texts = table["text"].combine_chunks()
    own, day, source, title = (
        table[name].cast(pa.string()).fill_null("") for name in ("id", "date", "source", "title")
    )
    records = _each(pc.binary_join_element_wise(own, day, source, title, "\0"))
    names = _each(pc.if_else(pc.equal(own, ""), "", pc.binary_join_element_wise(own, source, "\0")))
    digests = bytearray()
    for at, (text, lower) in enumerate(zip(_each(texts), _each(_lowered(texts)), strict=True)):
        digests += _hash(_hash(text) + records[at])
        digests += _hash(names[at]) if names[at] else bytes(8)
        letters = lower.lower().translate(None, _SPACES)
        digests += _hash(letters or title[at].as_py().lower().encode().translate(None, _SPACES))
    keys = np.frombuffer(digests, "<u8").reshape(-1, 3)
    days = (table["date"].combine_chunks().to_numpy(zero_copy_only=False) - _DAY_ZERO).astype(np.uint64)
    keys[:, 2] = keys[:, 2] >> DAY_BITS << DAY_BITS | days
    return keys


def _lowered(texts: pa.Array) -> pa.Array:
    """Lower the texts that are not ASCII. Bytes lower the rest faster."""
    wide = pc.invert(pc.string_is_ascii(texts)).fill_null(False)
    return pc.replace_with_mask(texts, wide, pc.utf8_lower(texts.filter(wide))) if wide.true_count else texts


def _each(texts: pa.Array) -> list[bytes]:
    return texts.fill_null("").cast(pa.large_binary()).to_numpy(zero_copy_only=False).tolist()


def _hash(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()[:8]


def link_keys(connection: duckdb.DuckDBPyConnection) -> None:
    """Make the table `linked` of each article, its keys and their row. Both are in the order of storing."""
    connection.execute(
        f"""
        CREATE OR REPLACE TEMP TABLE linked AS
        SELECT article, n, place, record, id, text
        FROM (SELECT doc AS article, row_number() OVER (ORDER BY doc) AS n FROM documents WHERE {IS_FIRST})
        FULL JOIN (
            SELECT rowid AS place, record, id, text, row_number() OVER (ORDER BY rowid) AS n
            FROM article_keys WHERE stored
        ) USING (n)"""
    )
    if connection.execute("FROM linked WHERE article IS NULL OR place IS NULL LIMIT 1").fetchall():
        raise SqlselError(
            "Rows of the store's `documents` or `article_keys` were added or deleted by another program, so "
            "sqlsel cannot change it safely. Ingest the articles into a new store."
        )
