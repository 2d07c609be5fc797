"""Making a store from articles, or adding articles to one."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

import duckdb

from sqlsel.errors import SqlselError, option, warn
from sqlsel.ingestion.account import Account
from sqlsel.ingestion.columns import correct_columns, settle_types, without_indexes
from sqlsel.ingestion.language import check_text, language_of
from sqlsel.ingestion.load_text import load_text
from sqlsel.ingestion.load_tokens import load_tokens
from sqlsel.ingestion.log import ALREADY_LOADED, NEAR_COPY, IngestLog
from sqlsel.ingestion.removal import remove_articles, superseded
from sqlsel.ingestion.settings import Loading
from sqlsel.ingestion.stored import migrate
from sqlsel.ingestion.versions import count_once
from sqlsel.periods import plural
from sqlsel.progress import progress
from sqlsel.readers.articles.batches import Batch
from sqlsel.readers.articles.sources import count_rows, read_articles
from sqlsel.readers.options import ArticleOptions
from sqlsel.readers.rows import Skipped
from sqlsel.store import faults
from sqlsel.store.columns import column_types
from sqlsel.store.settings import TextSettings
from sqlsel.store.writing import Draft, draft
from sqlsel.text.lemmas import NO_LANGUAGE
from sqlsel.text.rules import LATEST, TextRules, latest_rules

_LARGEST_CHUNK = 16_000_000  # bytes of text; larger ones are no faster
_LIBRARIES = 500_000_000  # bytes that Python, its libraries and a dictionary take
_DUCKDB_SHARE = 0.4  # of the rest; DuckDB overshoots its limit, and chunks need room too
_NAMED = 3
_PENDING_SKIPS = 50_000
_UNSORTED_SHARE = 0.1  # of doc_tokens, past which an append sorts it again
_CONTENTS = {"text": "articles", "tokens": "a token table"}


def ingest(
    path: str | os.PathLike[str],
    sources: Any,
    wanted: TextSettings,
    options: ArticleOptions,
    loading: Loading,
) -> Account:
    """Read `sources` into the store at `path`, all or nothing."""
    with editing(path, loading, wanted) as (new, log, meta):
        connection, frozen = new.connection, TextSettings.from_meta(meta)
        wanted.check_against(frozen)
        options = replace(
            options,
            titles_count=bool(frozen.with_title),
            stored_columns=tuple(map(str.lower, column_types(connection, "documents"))),
            pdf_memory=loading.memory_bytes - _LIBRARIES,
        )
        batches = _read(sources, options, log, meta)
        first = next(batches, None)
        if first is not None and first.is_tokens:
            if replace(wanted, language=None, with_title=wanted.with_title or None) != TextSettings():
                raise SqlselError(
                    f"A token table is stored as it is. Leave out all text settings but {option.language}."
                )
            if new.is_new:  # no analyser reads a token table, whatever its language
                meta |= latest_rules(NO_LANGUAGE)
            load_tokens(new, chain([first], batches), log, meta)
        elif first is not None:
            if new.is_new and not wanted.language:
                meta |= replace(wanted, language=language_of(first.table["text"])).to_meta()
            admitted = (log.admit(batch.table, batch.origin) for batch in chain([first], batches))
            load_text(new, admitted, log, meta, chunk_bytes(loading))
        if new.is_new and not log.documents:
            raise log.nothing_to_store()
        log.flush()
        replaced = _drop_repeats(connection, log, loading, meta)
        replaced += correct_columns(connection, log, replace=loading.replace)
        settle_types(connection, log)
        is_idle = not log.documents and not replaced
        new.discarded = is_idle and (not log.reasons or ALREADY_LOADED in log.reasons)
        if not new.discarded:
            check_text(log, meta, is_named=bool(wanted.language))
            _keep_token_order(connection, meta)
            log.close(meta)
            _warn_of_faults(connection, log, Path(path))
    return log.account(Path(path))


@contextmanager
def editing(
    path: str | os.PathLike[str],
    loading: Loading,
    wanted: TextSettings | None = None,
) -> Iterator[tuple[Draft, IngestLog, dict[str, str]]]:
    """Give a draft in the latest format, its log and its `meta`. A new one gets the `wanted` settings."""
    with draft(path, memory=int(_DUCKDB_SHARE * (loading.memory_bytes - _LIBRARIES))) as new:
        meta = dict(new.connection.execute("SELECT key, value FROM meta").fetchall())
        meta = meta or (wanted or TextSettings()).to_meta()
        if "layout" in meta:
            raise SqlselError(
                f"{path} is a Parquet store, which takes no more articles and no changes. Ingest them all "
                "into a new folder."
            )
        migrate(new.connection, os.fspath(path), meta)
        yield new, IngestLog(new.connection, loading.drop_duplicates, loading.replace), meta


def chunk_bytes(loading: Loading) -> int:
    return min(_LARGEST_CHUNK, (loading.memory_bytes - _LIBRARIES) // 100)


def _drop_repeats(
    connection: duckdb.DuckDBPyConnection, log: IngestLog, loading: Loading, meta: dict[str, str]
) -> int:
    """Remove the articles that new ones replace, and new ones that are near copies. Count the first."""
    added = []
    if loading.drop_duplicates:
        new = f"doc >= {log.first_doc} AND {faults.IS_FIRST}"
        added = connection.execute(f"SELECT doc, id FROM documents WHERE {new} ORDER BY doc").fetchall()
    old = superseded(connection, log.latest) if log.latest else []
    if not loading.drop_duplicates and meta["content"] == "text" and log.repeated_ids + log.duplicate_texts:
        old = sorted({*old, *count_once(connection, log, keeps_reading=TextRules.of(meta).version < LATEST)})
    if old:
        connection.execute(
            """INSERT INTO skipped SELECT ?, '', NULL, id, 'replaced', concat_ws(' ', date, source)
            FROM documents WHERE doc IN (SELECT unnest(?)) ORDER BY doc""",
            [log.number, old],
        )
    remove_articles(connection, log, old, are_replaced=True)
    log.counted["Replaced {:,} articles."] = len(old)
    if added and (copies := faults.near_copies(connection, log.first_doc)):
        places = zip(added, log.places, strict=True)
        dropped = ((place, own, copies[doc]) for (doc, own), place in places if doc in copies)
        log.skip([Skipped(*place, own, NEAR_COPY, f"of doc {original}") for place, own, original in dropped])
        log.stored -= len(copies)
        log.documents -= remove_articles(connection, log, copies)
    return len(old)


def _warn_of_faults(connection: duckdb.DuckDBPyConnection, log: IngestLog, path: Path) -> None:
    if strays := [day for day in faults.stray_dates(connection) if day in log.first_rows]:
        named = "; ".join(f"{day} ({log.first_rows[day]})" for day in strays[:_NAMED])
        warn(
            f"In the future or far from all others: {plural(len(strays), 'date')}, {named}. Correct the "
            f"file, or run: sqlsel remove {path.name} --stray-dates"
        )
    if sentences := faults.boilerplate(connection, log.first_doc):
        warn(
            f"Nearly all of a source's articles hold {plural(len(sentences), 'sentence')}, which queries "
            f"will match: {'; '.join(map(str, sentences[:_NAMED]))}. If your query has one of their words, "
            f"see: sqlsel remove {path.name} --boilerplate --dry-run"
        )


def _read(sources: Any, options: ArticleOptions, log: IngestLog, meta: dict[str, str]) -> Iterator[Batch]:
    """Give the batches that hold rows, and enter the rest of what the reader found in the log."""
    origin, last_row, repaired = None, 0, 0
    with progress("reading", count_rows(sources), "rows") as bar:
        for batch in read_articles(sources, options):
            log.skip(batch.skipped)
            log.flush(_PENDING_SKIPS)
            repaired += batch.repaired
            if len(batch.table):
                content = "tokens" if batch.is_tokens else "text"
                if meta.setdefault("content", content) != content:
                    raise SqlselError(
                        f"{batch.origin} holds {_CONTENTS[content]}, but this store is made from "
                        f"{_CONTENTS[meta['content']]}. Give each a store of its own."
                    )
                rows = batch.table["row"]
                if batch.origin != origin or rows[0].as_py() <= last_row:
                    log.start_file(batch.origin, batch.is_extracted)
                origin, last_row = batch.origin, rows[-1].as_py()
                yield batch
            bar.update(len(batch.table) + len(batch.skipped))
    log.note_repairs(repaired)


def _keep_token_order(connection: duckdb.DuckDBPyConnection, meta: dict[str, str]) -> None:
    """An append adds a sorted run of its own, which every search for a token must also look through."""
    [(rows,)] = connection.execute("SELECT count(*) FROM doc_tokens").fetchall()
    if rows - int(meta.setdefault("sorted_rows", str(rows))) > _UNSORTED_SHARE * rows:
        [(create,)] = connection.execute(
            "SELECT sql FROM duckdb_tables() WHERE table_name = 'doc_tokens'"
        ).fetchall()
        with without_indexes(connection, "doc_tokens"):
            connection.execute(
                f"""
                ALTER TABLE doc_tokens RENAME TO unsorted_doc_tokens;
                {create}
                INSERT INTO doc_tokens SELECT * FROM unsorted_doc_tokens ORDER BY token, doc;
                DROP TABLE unsorted_doc_tokens"""
            )
        meta["sorted_rows"] = str(rows)
