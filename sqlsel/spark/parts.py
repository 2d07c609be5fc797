"""The executors' passes over one part of the articles. Each leaves its results in the working folder."""

from collections import Counter as Tally
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any
from uuid import uuid4

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from sqlsel.ingestion.documents import documents_of
from sqlsel.ingestion.keys import hashes
from sqlsel.ingestion.load_text import positions_of
from sqlsel.ingestion.log import ALREADY_LOADED
from sqlsel.ingestion.spill import ScannedChunks
from sqlsel.spark.files import part_file
from sqlsel.spark.reading import ROW_BITS, SKIPPED, Staged
from sqlsel.text.collocations import all_proposals
from sqlsel.text.counting import Counter, count_tokens
from sqlsel.text.languages import Sample, merged, sample_of
from sqlsel.text.rules import TextRules
from sqlsel.text.scan import Scanned, scan
from sqlsel.text.wordlist import WordList

# Each folder of the working folder that a pass writes to, but for `documents`.
SCHEMAS = {
    "part_words": pa.schema(
        {"word": "str", "first": "int64", "n": "int64", "mid_sentence": "int64", "capitals": "int64"}
    ),
    "part_readings": pa.schema({"word": "str", "lemma": "str", "role": "str", "n": "int64"}),
    "article_keys": pa.schema({"record": "uint64", "id": "uint64", "text": "uint64", "stored": "bool"}),
    "repeated": SKIPPED,
    "part_phrases": pa.schema({"phrase": "int64", "n": "int64", "proper": "int64"}),
    "doc_word_ids": pa.schema({"doc": "int32", "position": "int32", "word_id": "int32"}),
    "doc_punctuation": pa.schema({"doc": "int32", "position": "int32", "mark": "int8"}),
    "part_tokens": pa.schema({"doc": "int32", "token": "str", "month": "date32", "n": "int32"}),
    "part_shares": pa.schema({"token": "int32", "documents": "int64"}),
}


@dataclass(frozen=True)
class Partition:
    """Consecutive batches of articles: one task's share of every pass."""

    work: Path
    number: int
    staged: list[Staged]
    meta: dict[str, str]
    left_out: Path | None
    scanned: ScannedChunks | None = None  # in the part's own word numbers
    documents: int = 0
    first_doc: int = 0
    done: Tally[str] = field(default_factory=Tally)  # repairs
    sample: Sample = field(default_factory=list)

    def scan(self) -> "Partition":
        """Split the text into words, and count them."""
        words, documents, done = WordList(self.meta["language"]), 0, Tally[str]()
        (folder := self.work / "scanned" / uuid4().hex).mkdir()
        chunks = ScannedChunks(folder)
        sample: Sample = []
        with self._file("article_keys") as keys, self._file("repeated") as skipped:
            for staged, table, reasons in self._batches():
                kept = pc.is_null(reasons).to_numpy(zero_copy_only=False)
                new = pc.not_equal(reasons, ALREADY_LOADED).fill_null(True).to_numpy(zero_copy_only=False)
                keys.add_columns(*hashes(table)[new].T, kept[new])
                left, size = table.select(["row", "id"]).filter(~kept), int((~kept).sum())
                skipped.add_columns(
                    [1] * size, [staged.origin] * size, *left.columns, reasons.drop_null(), [""] * size
                )
                if kept.any():
                    texts = documents_of(table.filter(kept), self.meta, done)[0]["text"].combine_chunks()
                    chunks.add(words.add(*scan(texts, TextRules.of(self.meta), words.readings)))
                    documents += len(texts)
                    sample = merged(sample, sample_of(texts))
        with self._file("part_words") as rows:
            order = np.arange(len(words.numbers)) + (self.number << 32)
            rows.add_columns(list(words.numbers), order, *words.seen.T)
        if words.readings:
            with self._file("part_readings") as rows:
                rows.add_columns(*map(list, zip(*words.readings, strict=True)), list(words.readings.values()))
        return replace(self, scanned=chunks, documents=documents, done=done, sample=sample)

    def count_phrases(self, ranks: np.ndarray, parts: np.ndarray, words: pa.Array) -> None:
        with self._file("part_phrases") as rows:
            for chunk in self._chunks(words):
                rows.add_columns(*all_proposals(chunk, ranks, parts))

    def write(self, schema: pa.Schema, counter: Counter, tokens: pa.Array, words: pa.Array) -> None:
        """Write the part's documents, their words and their tokens."""
        kept = (table.filter(pc.is_null(reasons)) for _, table, reasons in self._batches())
        first, held = self.first_doc, np.zeros(len(tokens), np.int64)
        with ExitStack() as stack:
            documents = stack.enter_context(part_file(self.work / "documents", self.number, schema))
            positions, punctuation, long_table = (
                stack.enter_context(self._file(name))
                for name in ("doc_word_ids", "doc_punctuation", "part_tokens")
            )
            for articles, chunk in zip(filter(len, kept), self._chunks(words), strict=True):
                table, passages = documents_of(articles, self.meta, Tally())
                months = pc.floor_temporal(table["date"], unit="month")
                columns = dict(zip(map(str.lower, table.column_names), table.columns, strict=True))
                columns |= {"doc": pa.array(np.arange(len(table)) + first), "month": months}
                if passages is not None:
                    columns["passage"] = pa.array(passages)
                documents.add_columns(
                    *(_typed(columns.get(each.name.lower()), each.type, len(table)) for each in schema)
                )
                positions.add(positions_of(chunk, first))
                punctuation.add(chunk.punctuation(first))
                token, doc, n = np.ascontiguousarray(count_tokens(chunk, counter, first).T)
                long_table.add_columns(doc, tokens.take(token), months.take(doc - first), n)
                held += np.bincount(token, minlength=len(tokens))
                first += len(table)
        with self._file("part_shares") as rows:
            rows.add_columns(np.flatnonzero(held), held[held > 0])

    def _file(self, name: str) -> Any:
        return part_file(self.work / name, self.number, SCHEMAS[name])

    def _batches(self) -> Iterator[tuple[Staged, pa.Table, pa.Array]]:
        """Give each batch with, for each of its rows, the reason to leave it out or else null."""
        left = pa.schema({"place": "int64", "reason": "str"}).empty_table()
        if self.left_out:
            low, high = self.staged[0].number << ROW_BITS, (self.staged[-1].number + 1) << ROW_BITS
            left = pq.read_table(self.left_out, filters=[("place", ">=", low), ("place", "<", high)])
        for staged in self.staged:
            table = staged.read(self.work)
            places = np.arange(len(table)) + (staged.number << ROW_BITS)
            yield staged, table, left["reason"].take(pc.index_in(places, left["place"])).combine_chunks()

    def _chunks(self, words: pa.Array) -> Iterator[Scanned]:
        """Give the scanned text in the corpus's word numbers."""
        assert self.scanned is not None
        own = pq.read_table(self.work / "part_words" / f"{self.number:08}.parquet", columns=["word"])["word"]
        places = pc.index_in(words, own.cast(words.type)).fill_null(-1).to_numpy()
        numbers = np.empty(len(own), np.int32)
        numbers[places[places >= 0]] = np.flatnonzero(places >= 0)
        return (chunk._replace(words=numbers[chunk.words]) for chunk in self.scanned.read())


def _typed(column: Any, kind: pa.DataType, rows: int) -> Any:
    if column is None or column.null_count == rows:
        return pa.nulls(rows, kind)
    try:
        return column.cast(kind, safe=kind != pa.float64())
    except pa.ArrowException:
        if kind != pa.string():
            raise
        return pa.array([None if value is None else str(value) for value in column.to_pylist()], kind)
