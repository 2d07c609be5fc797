"""Deciding which articles to store, and keeping the record of it."""

import hashlib
import json
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import astuple
from datetime import date
from itertools import compress
from pathlib import Path
from typing import NamedTuple

import duckdb
import numpy as np
import pyarrow as pa

from sqlsel.errors import SqlselError, option
from sqlsel.ingestion.account import Account
from sqlsel.ingestion.keys import DAY_BITS, NO_ID, KeySet, hashes
from sqlsel.readers.articles.batches import ONLY_A_TITLE, READ
from sqlsel.readers.rows import Skipped
from sqlsel.store.store import FORMAT_VERSION
from sqlsel.text.copies import DAYS_APART
from sqlsel.text.languages import Sample

ALREADY_LOADED, REPEATED_ID, DUPLICATE_TEXT = "already loaded", "repeated id", "duplicate text"
NEAR_COPY, OTHER_VERSION = "near copy", "another version"
ONLY_TITLES = "There is a title but no text in {:,} of the rows. {with_title} would keep such rows."
_NO_IDS = "{:,} articles have no id, and so replace none."
_NOT_CONTENT = ("sorted_rows", "format_version", "layout", "segmenter")  # which the fingerprint leaves out
_ROW_GROUP = 122_880  # rows that DuckDB compresses together, each such group on a thread of its own


def insert(connection: duckdb.DuckDBPyConnection, name: str, table: pa.Table) -> None:
    # What is registered lives until the transaction ends, so register a stream that lets go of its rows.
    batches = table.to_batches(_ROW_GROUP)[::-1]
    stream = pa.RecordBatchReader.from_batches(table.schema, (batches.pop() for _ in range(len(batches))))
    connection.register("incoming", stream)
    connection.execute(f"INSERT INTO {name} BY NAME SELECT * FROM incoming")
    connection.unregister("incoming")


class FileRead(NamedTuple):
    origin: str
    start: int  # the articles that were stored before it
    is_extracted: bool  # whether sqlsel took its texts out of pages or a download


class IngestLog:
    """One ingest's counts, and its rows in `skipped`, `article_keys` and `ingests`."""

    def __init__(
        self, connection: duckdb.DuckDBPyConnection, drop_duplicates: bool, replace: bool = False
    ) -> None:
        self._connection, self._drop, self._replace = connection, drop_duplicates, replace
        [(self.number, self.first_doc, self.held)] = connection.execute(
            "SELECT (SELECT count(*) + 1 FROM ingests), coalesce(max(doc), 0) + 1, count(*) FROM documents"
        ).fetchall()
        self.counted: Counter[str] = Counter()  # each key is a note, with a place for its count
        self.latest: dict[int, int] = {}  # with `replace`, the record that each id read is to have
        self.places: list[tuple[str, int]] = []  # with `drop_duplicates`, each stored article's file and row
        self.untyped: dict[str, str] = {}  # the new columns from files of text, each with its separator
        # The record keys and further columns of the articles with an id that may correct stored ones.
        self.read_again: list[tuple[np.ndarray, pa.Table]] = []
        self.first_rows: dict[date, str] = {}  # where each date was first met
        self.files: list[FileRead] = []
        self.stored = self.documents = self.repeated_ids = self.duplicate_texts = 0
        self.reasons: Counter[str] = Counter()
        self.origins: dict[str, None] = {}
        self.notes: list[str] = []
        self.sample: Sample = []  # of the stored documents, to tell their language by
        self.digest = hashlib.sha256()  # of the stored articles, in order
        keys = connection.execute("SELECT * FROM article_keys WHERE stored").fetchnumpy()
        self._records, self._ids, self._texts = (
            KeySet(np.asarray(keys[n])) for n in ("record", "id", "text")
        )
        self._articles = len(keys["record"])
        if not replace:
            replaced = """SELECT record FROM article_keys
                WHERE text = 0 AND id IN (SELECT id FROM article_keys WHERE stored AND id <> 0)"""
            self._records.add(np.asarray(connection.execute(replaced).fetchnumpy()["record"]))
        self._file_records: list[np.ndarray] = []
        self._skipped: list[tuple] = []
        self._keys: list[tuple[np.ndarray, np.ndarray]] = []

    @property
    def next_doc(self) -> int:
        return self.first_doc + self.documents

    def start_file(self, origin: str, is_extracted: bool = False) -> None:
        """Equal rows within one file are duplicates; one that an earlier file held is already loaded."""
        self.origins[origin] = None
        self.files.append(FileRead(origin, self._articles + self.stored, is_extracted))
        if self._file_records:
            self._records.add(np.concatenate(self._file_records))
        self._file_records = []

    def skip(self, rows: Sequence[Skipped]) -> None:
        self.reasons.update(row.reason for row in rows)
        self.counted[ONLY_TITLES] += sum(row.detail == ONLY_A_TITLE for row in rows)
        self._skipped += map(astuple, rows)

    def admit(self, table: pa.Table, origins: str | Sequence[str]) -> pa.Table:
        """Return the articles of a table that are to be stored."""
        keys = hashes(table)
        loaded = self._records.holds(keys[:, 0])
        reasons = np.where(loaded, ALREADY_LOADED, None)  # type: ignore[call-overload]
        self._find_repeats(keys, loaded, reasons)
        keep = ~reasons.astype(bool)
        if self._replace:
            self.latest |= {own: record for record, own, _ in keys[keep | loaded].tolist() if own != NO_ID}
            self.counted[_NO_IDS] += int((keys[:, 1] == NO_ID).sum())
        again = (loaded | (keep & self._replace)) & (keys[:, 1] != NO_ID)
        if again.any() and (further := table.drop_columns(READ)).num_columns:
            self.read_again.append((keys[again, 0], further.filter(again)))
        self._note_places(
            table.select(["row", "date"]).filter(keep),
            [origins] * int(keep.sum()) if isinstance(origins, str) else list(compress(origins, keep)),
        )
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

    def _find_repeats(self, keys: np.ndarray, loaded: np.ndarray, reasons: np.ndarray) -> None:
        """Count or refuse the articles whose id came before in their source, or their text within a week."""
        old_ids = self._ids.holds(keys[:, 1]).tolist()
        old_texts = self._texts.holds(keys[:, 2], DAYS_APART).tolist()
        ids: set[int] = set()
        texts: dict[int, set[int]] = {}
        for at, (_, id_key, text_key) in zip(
            np.flatnonzero(~loaded).tolist(), keys[~loaded].tolist(), strict=True
        ):
            same_id = id_key != NO_ID and (old_ids[at] or id_key in ids)
            dated = texts.setdefault(text_key >> DAY_BITS, set())
            same_text = old_texts[at] or bool(
                dated and dated.intersection(range(text_key - DAYS_APART, text_key + DAYS_APART + 1))
            )
            if same_id and self._replace:
                same_id = same_text = False
            if self._drop and (same_id or same_text):
                reasons[at] = REPEATED_ID if same_id else DUPLICATE_TEXT
                continue
            self.repeated_ids += same_id
            self.duplicate_texts += same_text
            ids.add(id_key)
            dated.add(text_key)

    def _note_places(self, stored: pa.Table, origins: list[str]) -> None:
        rows = stored["row"].to_pylist()
        self.places += zip(origins, rows, strict=True) if self._drop else ()
        days, firsts = np.unique(stored["date"].to_numpy(), return_index=True)
        for day, at in zip(days.tolist(), firsts.tolist(), strict=True):
            self.first_rows.setdefault(day, f"{origins[at]}, row {rows[at]}")

    def flush(self, least: int = 0) -> None:
        """Write the pending rows, if there are at least so many."""
        if len(self._skipped) > least:
            names = ["ingest", "origin", "row", "id", "reason", "detail"]
            columns = [[self.number] * len(self._skipped), *zip(*self._skipped, strict=True)]
            insert(self._connection, "skipped", pa.table(columns, names))
            self._skipped = []
        if self._keys and not least:
            keys, stored = (np.concatenate(part) for part in zip(*self._keys, strict=True))
            table = pa.table([*keys.T, stored], ["record", "id", "text", "stored"])
            insert(self._connection, "article_keys", table)
            self._keys = []

    def close(self, meta: dict[str, str]) -> None:
        self.flush()
        skipped = self.reasons.total()
        counts = [self.stored + skipped, self.stored, skipped, self.first_doc, self.documents]
        sql = "INSERT INTO ingests VALUES (?, make_timestamp(epoch_us(now())), ?, ?, ?, ?, ?, ?)"
        self._connection.execute(sql, [self.number, list(self.origins), *counts])
        self._write_meta(meta)

    def _write_meta(self, meta: dict[str, str]) -> None:
        if self.digest.digest() != hashlib.sha256().digest():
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

    def _all_notes(self) -> tuple[str, ...]:
        title = f"{option.with_title:True}"
        counted = (
            note.format(count, with_title=title) for note, count in sorted(self.counted.items()) if count
        )
        return tuple(dict.fromkeys([*self.notes, *(re.sub(r"( 1 \w+)s\.$", r"\1.", one) for one in counted)]))

    def nothing_to_store(self) -> SqlselError:
        skipped = [f"Skipped {count:,}: {reason}." for reason, count in self.reasons.items()]
        first = "No store was made, as there are no articles to put in it."
        return SqlselError(" ".join([first, *skipped, *self._all_notes()]))

    def account(self, path: Path) -> Account:
        return Account(
            path=path,
            read=self.stored + self.reasons.total(),
            stored=self.stored,
            reasons=dict(self.reasons),
            documents=self.documents,
            total_documents=self.held,
            repeated_ids=self.repeated_ids,
            duplicate_texts=max(self.duplicate_texts, 0),
            notes=self._all_notes(),
        )
