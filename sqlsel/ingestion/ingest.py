"""Making a store from articles, or adding articles to one."""

import os
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

import duckdb

from sqlsel.errors import SqlselError, option
from sqlsel.ingestion.account import Account
from sqlsel.ingestion.ledger import ALREADY_LOADED, Ledger, nothing_to_store
from sqlsel.ingestion.load_text import load_text
from sqlsel.ingestion.load_tokens import load_tokens
from sqlsel.ingestion.settings import Loading
from sqlsel.progress import progress
from sqlsel.readers.articles.batches import Batch
from sqlsel.readers.articles.sources import count_rows, read_articles
from sqlsel.readers.options import ArticleOptions
from sqlsel.store.settings import TextSettings
from sqlsel.store.writing import draft

_LARGEST_CHUNK = 16_000_000  # bytes of text; larger ones are no faster
_LIBRARIES = 500_000_000  # bytes that Python, its libraries and a dictionary take
_DUCKDB_SHARE = 0.4  # of the rest; DuckDB overshoots its limit, and chunks need room too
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
    spare = loading.memory_bytes - _LIBRARIES
    with draft(path, memory=int(_DUCKDB_SHARE * spare)) as new:
        connection = new.connection
        ledger = Ledger(connection, loading.drop_duplicates)
        meta = dict(connection.execute("SELECT key, value FROM meta").fetchall()) or wanted.to_meta()
        if "layout" in meta:
            raise SqlselError(
                f"{path} is a Parquet store, which takes no more articles. Ingest them all into a new folder."
            )
        wanted.check_against(TextSettings.from_meta(meta))
        batches = _read(sources, options, ledger, meta)
        first = next(batches, None)
        if first is not None and first.is_tokens:
            if replace(wanted, language=None, with_title=wanted.with_title or None) != TextSettings():
                raise SqlselError(
                    f"A token table is stored as it is. Leave out all text settings but {option.language}."
                )
            load_tokens(new, chain([first], batches), ledger, meta)
        elif first is not None:
            load_text(new, chain([first], batches), ledger, meta, min(_LARGEST_CHUNK, spare // 100))
        if new.is_new and not ledger.documents:
            raise nothing_to_store(ledger.reasons)
        new.discarded = not ledger.documents and (not ledger.reasons or ALREADY_LOADED in ledger.reasons)
        if not new.discarded:
            ledger.close()
            _keep_token_order(connection, meta)
            ledger.write_meta(meta)
    return ledger.account(Path(path))


def _read(sources: Any, options: ArticleOptions, ledger: Ledger, meta: dict[str, str]) -> Iterator[Batch]:
    """Give the batches that hold rows, and enter the rest of what the reader found in the ledger."""
    origin, last_row, repaired = None, 0, 0
    with progress("reading", count_rows(sources), "rows") as bar:
        for batch in read_articles(sources, options):
            ledger.skip(batch.skipped)
            ledger.flush(_PENDING_SKIPS)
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
                    ledger.start_file(batch.origin)
                origin, last_row = batch.origin, rows[-1].as_py()
                yield batch
            bar.update(len(batch.table) + len(batch.skipped))
    ledger.note_repairs(repaired)


def _keep_token_order(connection: duckdb.DuckDBPyConnection, meta: dict[str, str]) -> None:
    """An append adds a sorted run of its own, which every search for a token must also look through."""
    [(rows,)] = connection.execute("SELECT count(*) FROM doc_tokens").fetchall()
    if rows - int(meta.setdefault("sorted_rows", str(rows))) > _UNSORTED_SHARE * rows:
        [(create,)] = connection.execute(
            "SELECT sql FROM duckdb_tables() WHERE table_name = 'doc_tokens'"
        ).fetchall()
        connection.execute(
            f"""
            ALTER TABLE doc_tokens RENAME TO unsorted_doc_tokens;
            {create}
            INSERT INTO doc_tokens SELECT * FROM unsorted_doc_tokens ORDER BY token, doc;
            DROP TABLE unsorted_doc_tokens"""
        )
        meta["sorted_rows"] = str(rows)
