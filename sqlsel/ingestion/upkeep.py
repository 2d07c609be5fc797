"""Putting a store right: removing articles or boilerplate, and rebuilding it under the latest text rules."""

import json
from collections import Counter
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from sqlsel.errors import Option, SqlselError
from sqlsel.ingestion.account import Account
from sqlsel.ingestion.ingest import chunk_bytes, editing
from sqlsel.ingestion.language import check_text
from sqlsel.ingestion.load_text import load_text
from sqlsel.ingestion.log import IngestLog
from sqlsel.ingestion.removal import remove_articles
from sqlsel.ingestion.settings import Loading, Removing
from sqlsel.ingestion.stored import stored_articles
from sqlsel.periods import plural, span
from sqlsel.readers.cells.columns import listing
from sqlsel.readers.rows import Skipped
from sqlsel.sqltext import identifier, literal
from sqlsel.store import faults
from sqlsel.store.columns import OWN, column_types
from sqlsel.store.settings import TextSettings
from sqlsel.store.store import Store
from sqlsel.store.writing import Draft

_SHOWN = 5
TEXT_TABLES = (
    "documents",
    "doc_tokens",
    "doc_word_ids",
    "doc_punctuation",
    "words",
    "vocabulary",
    "calendar",
)


@dataclass(frozen=True, repr=False)
class Removal:
    """What a removal took out of a store, or with `dry_run` would take."""

    path: Path
    articles: tuple[tuple[str | None, date, str | None, str], ...]  # id, date, source, and the reason
    boilerplate: tuple[faults.Boilerplate, ...]
    total_documents: int  # that are left
    dry_run: bool

    def __repr__(self) -> str:
        verb, lines = "Would remove" if self.dry_run else "Removed", []
        for reason, count in Counter(article[3] for article in self.articles).items():
            own = [" ".join(map(str, filter(None, one[:3]))) for one in self.articles if one[3] == reason]
            lines.append(f"{verb} {plural(count, 'article')} ({reason}): {listing(own, _SHOWN)}")
        lines += [f"{verb} the sentence {one}" for one in self.boilerplate]
        if days := [article[1] for article in self.articles]:
            lines.append(f"That changes an index's values from {min(days)} to {max(days)}.")
        if self.boilerplate:
            lines.append(
                "That can change an index's value in any past period, since passages are cut afresh and "
                "lemmas are found again. Repeat earlier runs."
            )
        holds = "would hold" if self.dry_run else "holds"
        left = f"{self.path.name} {holds} {self.total_documents:,} documents."
        return "\n".join([*(lines or ["There is nothing to remove."]), left])


def remove(path: Path, wanted: Removing, loading: Loading) -> Removal:
    """Remove whole articles, and then any boilerplate from the rest, all or nothing."""
    with editing(path, loading) as (new, log, meta):
        connection = new.connection
        reasons = _chosen(new, wanted)
        described = connection.execute(
            "SELECT doc, id, date, source FROM documents WHERE doc IN (SELECT unnest(?)) ORDER BY doc",
            [list(reasons)],
        ).fetchall()
        remove_articles(connection, log, reasons)
        if not log.held:
            raise SqlselError(f"That is every article of {path.name}, so none was removed. Choose fewer.")
        log.skip(
            [
                Skipped("", None, own, f"removed: {reasons[doc]}", f"{day} {source or ''}".strip())
                for doc, own, day, source in described
            ]
        )
        sentences = faults.boilerplate(connection) if wanted.boilerplate else ()
        new.discarded = wanted.dry_run or not (reasons or sentences)
        if not new.discarded:
            if sentences:
                known = json.loads(meta.get("boilerplate", "{}"))
                for source, sentence in sentences:
                    known.setdefault(source, []).append(sentence)
                meta["boilerplate"] = json.dumps(known)
                _reload(new, log, meta, path, loading, set(reasons))
            new.is_copied = True
            log.origins = {"a removal": None}
            log.close(meta)
    articles = tuple((own, day, source, reasons[doc]) for doc, own, day, source in described)
    return Removal(path, articles, sentences, log.held, wanted.dry_run)


def _chosen(new: Draft, wanted: Removing) -> dict[int, str]:
    """Return the reason for removing each article."""

    def having(test: str, reason: str) -> dict[int, str]:
        rows = new.connection.execute(f"SELECT doc FROM documents WHERE {faults.IS_FIRST} AND {test}")
        return {doc: reason for (doc,) in rows.fetchall()}

    def among(column: str, values: list) -> str:
        listed = ", ".join(literal(str(one or "")) for one in values)
        return f"coalesce({column}::VARCHAR, '') IN ({listed or 'NULL'})"

    tests = [f"date >= DATE '{span(wanted.start)[0]}'"] if wanted.start else []
    tests += [f"date <= DATE '{span(wanted.end)[1]}'"] if wanted.end else []
    for column, values in (("id", wanted.id), ("source", wanted.source)):
        if values:
            tests.append(among(column, list(values)))
            held = new.connection.execute(
                f"SELECT DISTINCT {column} FROM documents WHERE {tests[-1]}"
            ).fetchall()
            if absent := sorted(set(values) - {value for (value,) in held}):
                raise SqlselError(
                    f"No article has the {column} {listing(absent)}, so none was removed. "
                    f"Correct {Option(column)}."
                )
    found = dict.fromkeys(faults.near_copies(new.connection), "near copy") if wanted.copies else {}
    if wanted.partial_sources:
        sources = [one.source for one in faults.partial_sources(new.connection)]
        found |= having(among("source", sources), "its source starts or stops midway")
    if wanted.stray_dates:
        found |= having(among("date", list(faults.stray_dates(new.connection))), "stray date")
    return found | (having(" AND ".join(tests), "as asked") if tests else {})


def rebuild(path: Path, wanted: TextSettings, loading: Loading) -> Account:
    """Process a store's articles again, under the latest rules and any new settings."""
    with editing(path, loading) as (new, log, meta):
        if meta["content"] != "text":
            raise SqlselError(f"{path} was made from a token table, so it has no text to process again.")
        changes = {name: value for name, value in vars(wanted).items() if value is not None}
        meta |= replace(TextSettings.from_meta(meta), **changes).to_meta()
        _reload(new, log, meta, path, loading, set())
        [(log.stored,)] = new.connection.execute("SELECT count(*) FROM article_keys WHERE stored").fetchall()
        log.origins = {"a rebuild": None}
        log.close(meta)
        check_text(log, meta, is_named=bool(wanted.language))
    return log.account(path)


def _reload(
    new: Draft, log: IngestLog, meta: dict[str, str], path: Path, loading: Loading, gone: set[int]
) -> None:
    """Fill the draft's tables afresh from the store itself, less the articles that are `gone`."""
    for name in column_types(new.connection, "documents").keys() - set(OWN):
        varies = f"""SELECT 1 FROM documents GROUP BY doc - coalesce(passage, 1)
            HAVING count(DISTINCT [{identifier(name)}]) > 1"""
        if new.connection.execute(varies).fetchone():
            raise SqlselError(
                f"The passages of one article differ in the column {name}, and would lose their values if "
                "they were cut afresh. Drop it first in DuckDB: ALTER TABLE documents DROP "
                f"{identifier(name)}"
            )
    # The checkpoint frees the old rows' room. A draft is private, so it need not be one transaction.
    new.connection.execute(
        "".join(f"DELETE FROM {name};" for name in TEXT_TABLES) + "COMMIT; CHECKPOINT; BEGIN"
    )
    log.first_doc, log.held = 1, 0
    meta.pop("sorted_rows", None)
    with Store(path) as store:
        tables = (
            one.filter([row not in gone for row in one["row"].to_pylist()]) for one in stored_articles(store)
        )
        load_text(new, tables, log, meta, chunk_bytes(loading))
