"""Loading articles: one pass over their text, then passes over their words as numbers."""

import json
from collections import Counter as Tally
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from functools import partial
from typing import Any

import duckdb
import numpy as np
import pyarrow as pa

from sqlsel.ingestion.documents import documents_of
from sqlsel.ingestion.known import recall
from sqlsel.ingestion.log import IngestLog, insert
from sqlsel.ingestion.spill import ScannedChunks, TokenRuns
from sqlsel.ingestion.tables import add_documents, summarize, write_words
from sqlsel.progress import progress
from sqlsel.store.settings import TextSettings
from sqlsel.store.writing import Draft
from sqlsel.text.characters import utf8
from sqlsel.text.collocations import common_proposals, scaled_minimums
from sqlsel.text.counting import Counter, build_counter, count_tokens
from sqlsel.text.japanese import Reading
from sqlsel.text.languages import merged, sample_of
from sqlsel.text.rules import TextRules
from sqlsel.text.scan import Scanned, scan
from sqlsel.text.wordlist import WordList


def load_text(
    draft: Draft, tables: Iterable[pa.Table], log: IngestLog, meta: dict[str, str], chunk: int
) -> None:
    """Store articles, about `chunk` bytes at a time. A new store's `meta` gets the minimums used."""
    connection, rules = draft.connection, TextRules.of(meta)
    [(threads,)] = connection.execute("SELECT current_setting('threads')").fetchall()  # as memory allows
    words = WordList(meta["language"])
    chunks, months = ScannedChunks(draft.folder), []

    def split(
        articles: pa.Table,
    ) -> tuple[pa.Table, np.ndarray | None, Tally[str], Tally[Reading], tuple[list[str], Scanned]]:
        table, passages = documents_of(articles, meta, done := Tally[str]())
        scanned = scan(table["text"].combine_chunks(), rules, readings := Tally[Reading]())
        return table, passages, done, readings, scanned

    def analyse() -> None:
        words.lemmatize(json.loads(meta["overrides"]), rules)
        if log.first_doc == 1:
            words.find_collocations(partial(common_proposals, chunks.read), settle_minimums(words, meta))

    # This thread reads, numbers the words and alone talks to DuckDB. The workers process text meanwhile.
    with ThreadPoolExecutor(threads) as worker:
        for table, passages, done, readings, scanned in _ahead(
            worker, threads, split, _chunks(tables, chunk)
        ):
            chunks.add(words.add(*scanned))
            words.readings.update(readings)
            months.append(add_documents(connection, log, table, passages))
            log.counted += done
            log.sample = merged(log.sample, sample_of(table["text"]))
            log.flush()
        if not log.documents:
            return
        if has_words := bool(connection.execute("FROM words LIMIT 1").fetchall()):
            _write_positions(connection, chunks, log, recall(connection, words, meta))
        else:
            analysis = worker.submit(analyse)
            try:
                _write_positions(connection, chunks, log)
                analysis.result()
            except BaseException:
                chunks.remove()  # so that the worker stops soon
                raise
        tokens = sorted(words.kinds)
        runs = _count(draft, words, tokens, chunks, log, threads)
        long_table = partial(
            _long_table, pa.array(tokens, pa.string()), np.concatenate(months), log.first_doc
        )
        with progress("writing tokens", int(runs.documents.sum()), "rows") as bar:
            for table in _ahead(worker, 1, long_table, runs.merged(chunk // 6)):
                insert(connection, "doc_tokens", table)
                bar.update(len(table))
    if not has_words:
        write_words(connection, list(words.numbers), words.lemmas, words.occurrences)
    summarize(connection, words.kinds, tokens, runs.documents)
    log.digest.update(" ".join(words.lemmas + tokens).encode())


def settle_minimums(words: WordList, meta: dict[str, str]) -> tuple[int, int]:
    """Return the least counts of a pair and a triple, and enter them in a new store's `meta`."""
    settings, (pair, triple) = TextSettings.from_meta(meta), scaled_minimums(int(words.occurrences.sum()))
    minimums = settings.min_bigrams or pair, settings.min_trigrams or triple
    meta["min_bigrams"], meta["min_trigrams"] = map(str, minimums)
    return minimums


def _ahead(worker: Executor, ahead: int, work: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
    """Map in order, with workers on the next few items while the caller uses a result."""
    pending: deque[Future] = deque()
    for item in items:
        pending.append(worker.submit(work, item))
        if len(pending) > ahead:
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()


def _chunks(tables: Iterable[pa.Table], size: int) -> Iterator[pa.Table]:
    """Join small tables and split large ones, to about `size` bytes of text."""
    pending: list[pa.Table] = []
    held = 0
    for table in tables:
        if pending and not table.schema.equals(pending[0].schema, check_metadata=True):
            yield pa.concat_tables(pending)
            pending, held = [], 0
        ends = utf8(table["text"].combine_chunks())[1]
        start = 0
        while start < len(table):
            stop = min(len(table), int(np.searchsorted(ends, ends[start] + size - held)))
            stop = max(stop, start + 1)
            pending.append(table.slice(start, stop - start))
            held, start = held + ends[stop] - ends[start], stop
            if held >= size:
                yield pa.concat_tables(pending)
                pending, held = [], 0
    if pending:
        yield pa.concat_tables(pending)


def _write_positions(
    connection: duckdb.DuckDBPyConnection,
    chunks: ScannedChunks,
    log: IngestLog,
    ids: np.ndarray | None = None,
) -> None:
    """`ids` gives the words' numbers in the store, where they are not those of the chunks."""
    with progress("writing words", log.documents, "documents") as bar:
        for first, scanned in chunks.numbered(log.first_doc):
            scanned = scanned if ids is None else scanned._replace(words=ids[scanned.words])
            insert(connection, "doc_word_ids", positions_of(scanned, first))
            insert(connection, "doc_punctuation", scanned.punctuation(first))
            bar.update(len(scanned.starts) - 1)


def positions_of(scanned: Scanned, first: int) -> pa.Table:
    """Return the rows of `doc_word_ids`, with documents numbered from `first`."""
    starts = scanned.starts.astype(np.int32)
    lengths = np.diff(starts)
    docs = np.repeat(np.arange(first, first + len(lengths), dtype=np.int32), lengths)
    positions = np.arange(1, len(docs) + 1, dtype=np.int32) - np.repeat(starts[:-1], lengths)
    return pa.table({"doc": docs, "position": positions, "word_id": scanned.words})


def counter_of(words: WordList, tokens: list[str]) -> Counter:
    collocations = [token for token in tokens if "_" in token]
    return build_counter(words.lemmas, collocations, {token: number for number, token in enumerate(tokens)})


def _count(
    draft: Draft, words: WordList, tokens: list[str], chunks: ScannedChunks, log: IngestLog, threads: int
) -> TokenRuns:
    counter = counter_of(words, tokens)
    runs = TokenRuns(draft.folder, len(tokens))

    def count(chunk: tuple[int, Scanned]) -> tuple[np.ndarray, int]:
        first, scanned = chunk
        return count_tokens(scanned, counter, first), len(scanned.starts) - 1

    with (
        ThreadPoolExecutor(threads) as workers,
        progress("counting tokens", log.documents, "documents") as bar,
    ):
        for rows, documents in _ahead(workers, threads, count, chunks.numbered(log.first_doc)):
            runs.add(rows)
            bar.update(documents)
    chunks.remove()
    return runs


def _long_table(tokens: pa.Array, months: np.ndarray, first_doc: int, rows: np.ndarray) -> pa.Table:
    token, doc, n = np.ascontiguousarray(rows.T)
    month = pa.array(months[doc - first_doc]).view(pa.date32())
    coded = pa.DictionaryArray.from_arrays(token - token[0], tokens[token[0] : token[-1] + 1])
    return pa.table({"doc": doc, "token": coded, "month": month, "n": n})
