"""Deciding which articles to store, and keeping the record of it."""

import hashlib
import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import astuple
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa

from sqlsel.errors import SqlselError
from sqlsel.ingestion.account import Account
from sqlsel.readers.rows import Skipped
from sqlsel.store.store import FORMAT_VERSION
from sqlsel.text.scan import utf8

ALREADY_LOADED, REPEATED_ID, DUPLICATE_TEXT = "already loaded", "repeated id", "duplicate text"
_NO_ID = 0
_NOT_CONTENT = ("sorted_rows", "format_version", "layout")  # keys of `meta` that the fingerprint leaves out


def nothing_to_store(reasons: Mapping[str, int]) -> SqlselError:
    skipped = "".join(f" Skipped {count:,}: {reason}." for reason, count in reasons.items())
    return SqlselError(f"No store was made, as there are no articles to put in it.{skipped}")


def insert(connection: duckdb.DuckDBPyConnection, name: str, table: pa.Table) -> None:
    # What is registered lives until the transaction ends, so register a stream that lets go of its rows.
    batches = table.to_batches()[::-1]
    stream = pa.RecordBatchReader.from_batches(table.schema, (batches.pop() for _ in range(len(batches))))
    connection.register("incoming", stream)
    connection.execute(f"INSERT INTO {name} BY NAME SELECT * FROM incoming")
    connection.unregister("incoming")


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

    def holds(self, keys: np.ndarray) -> np.ndarray:
        held = np.zeros(len(keys), bool)
        for run in self._runs:
            held |= run[np.minimum(np.searchsorted(run, keys), len(run) - 1)] == keys
        return held


def hashes(table: pa.Table) -> np.ndarray:
    """Return a row for each article: hashes of the whole record, of its id, and of its text."""
    data, bounds = utf8(table["text"].combine_chunks())
    view, ends = data.data, bounds.tolist()
    labels = zip(
        *(table[name].cast(pa.string()).to_pylist() for name in ("id", "date", "source", "title")),
        strict=True,
    )
    digests = bytearray()
    for at, label in enumerate(labels):
        text = hashlib.sha256(view[ends[at] : ends[at + 1]]).digest()[:8]
        digests += hashlib.sha256(text + "\0".join(part or "" for part in label).encode()).digest()[:8]
        digests += hashlib.sha256(label[0].encode()).digest()[:8] if label[0] else bytes(8)
        digests += text
    return np.frombuffer(digests, "<u8").reshape(-1, 3)


class Ledger:
    """One ingest's counts, and its rows in `skipped`, `article_keys` and `ingests`."""

    def __init__(self, connection: duckdb.DuckDBPyConnection, drop_duplicates: bool) -> None:
        self._connection, self._drop = connection, drop_duplicates
        [(self.number, self.first_doc)] = connection.execute(
            "SELECT (SELECT count(*) + 1 FROM ingests), (SELECT coalesce(max(doc), 0) + 1 FROM documents)"
        ).fetchall()
        self.files = self.stored = self.documents = self.repeated_ids = self.duplicate_texts = 0
        self.reasons: Counter[str] = Counter()
        self.origins: dict[str, None] = {}
        self.notes: list[str] = []
        self.digest = hashlib.sha256()  # of the stored articles, in order
        keys = connection.execute("SELECT * FROM article_keys").fetchnumpy()
        self._records = KeySet(np.asarray(keys["record"]))
        self._ids, self._texts = (KeySet(np.asarray(keys[name][keys["stored"]])) for name in ("id", "text"))
        self._file_records: list[np.ndarray] = []
        self._skipped: list[tuple] = []
        self._keys: list[tuple[np.ndarray, np.ndarray]] = []

    @property
    def next_doc(self) -> int:
        return self.first_doc + self.documents

    def start_file(self, origin: str) -> None:
        """Equal rows within one file are duplicates; one that an earlier file held is already loaded."""
        self.origins[origin] = None
        self.files += 1
        if self._file_records:
            self._records.add(np.concatenate(self._file_records))
        self._file_records = []

    def skip(self, rows: Sequence[Skipped]) -> None:
        self.reasons.update(row.reason for row in rows)
        self._skipped += map(astuple, rows)

    def admit(self, table: pa.Table, origins: str | Sequence[str]) -> pa.Table:
        """Return the articles of a table that are to be stored."""
        keys = hashes(table)
        loaded = self._records.holds(keys[:, 0])
        reasons = np.where(loaded, ALREADY_LOADED, None)  # type: ignore[call-overload]
        old_ids, old_texts = self._ids.holds(keys[:, 1]).tolist(), self._texts.holds(keys[:, 2]).tolist()
        ids, texts = set(), set()
        for at, (_, id_key, text_key) in zip(
            np.flatnonzero(~loaded).tolist(), keys[~loaded].tolist(), strict=True
        ):
            same_id = id_key != _NO_ID and (old_ids[at] or id_key in ids)
            same_text = old_texts[at] or text_key in texts
            if self._drop and (same_id or same_text):
                reasons[at] = REPEATED_ID if same_id else DUPLICATE_TEXT
                continue
            self.repeated_ids += same_id
            self.duplicate_texts += same_text
            ids.add(id_key)
            texts.add(text_key)
        keep = ~reasons.astype(bool)
        self._ids.add(keys[keep, 1])
        self._texts.add(keys[keep, 2])
        self._file_records.append(keys[~loaded, 0])
        self._keys.append((keys[~loaded], keep[~loaded]))
        self.stored += int(keep.sum())
        self.digest.update(keys[keep, 0].tobytes())
        if keep.all():
            return table
        left = table.select(["row", "id"]).filter(~keep).to_pylist()
        for at, row in zip(np.flatnonzero(~keep).tolist(), left, strict=True):
            origin = origins if isinstance(origins, str) else origins[at]
            self.skip([Skipped(origin, row["row"], row["id"], reasons[at], "")])
        return table.filter(keep)

    def flush(self, least: int = 0) -> None:
        """Write the pending rows, if there are at least so many."""
        if len(self._skipped) > least:
            columns = dict(
                zip(
                    ("origin", "row", "id", "reason", "detail"), zip(*self._skipped, strict=True), strict=True
                )
            )
            insert(
                self._connection,
                "skipped",
                pa.table({"ingest": [self.number] * len(self._skipped)} | columns),
            )
            self._skipped = []
        if self._keys and not least:
            keys, stored = (np.concatenate(part) for part in zip(*self._keys, strict=True))
            insert(
                self._connection,
                "article_keys",
                pa.table([*keys.T, stored], ["record", "id", "text", "stored"]),
            )
            self._keys = []

    def close(self) -> None:
        self.flush()
        skipped = self.reasons.total()
        self._connection.execute(
            "INSERT INTO ingests VALUES (?, make_timestamp(epoch_us(now())), ?, ?, ?, ?, ?, ?)",
            [
                self.number,
                list(self.origins),
                self.stored + skipped,
                self.stored,
                skipped,
                self.first_doc,
                self.documents,
            ],
        )

    def write_meta(self, meta: dict[str, str]) -> None:
        if self.documents:
            # The old fingerprint is among these, so the new one stands for every ingest so far.
            identity = {key: value for key, value in meta.items() if key not in _NOT_CONTENT}
            state = json.dumps(identity, sort_keys=True).encode() + self.digest.digest()
            meta["fingerprint"] = hashlib.sha256(state).hexdigest()[:32]
        meta["format_version"] = str(FORMAT_VERSION)
        self._connection.execute("DELETE FROM meta")
        self._connection.executemany("INSERT INTO meta VALUES (?, ?)", sorted(meta.items()))

    def note_repairs(self, texts: int) -> None:
        if texts:
            self.notes.append(f"Repaired mojibake, entities or odd characters in {texts:,} texts.")

    def account(self, path: Path) -> Account:
        return Account(
            path=path,
            read=self.stored + self.reasons.total(),
            stored=self.stored,
            reasons=dict(self.reasons),
            documents=self.documents,
            total_documents=self.next_doc - 1,
            repeated_ids=self.repeated_ids,
            duplicate_texts=self.duplicate_texts,
            notes=tuple(dict.fromkeys(self.notes)),
        )
