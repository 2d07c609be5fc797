"""What a store holds: its size, dates, sources, gaps and settings."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from sqlsel.periods import first_day, ordinal
from sqlsel.store.faults import IS_FIRST, Faults, find_faults
from sqlsel.store.settings import TextSettings
from sqlsel.store.store import Store
from sqlsel.text.rules import LATEST

_SHOWN = 8  # items of a list in print


class Ingest(NamedTuple):
    finished: datetime  # UTC
    origins: list[str]
    stored: int
    skipped: int


@dataclass(frozen=True, repr=False)
class Info:
    path: Path
    bytes: int
    format_version: int
    fingerprint: str
    documents: int
    articles: int
    words: int
    tokens: Mapping[str, int]  # by kind
    first: date
    last: date
    months: int  # that have documents
    gaps: tuple[tuple[date, date], ...]  # first and last month of each run of months with none
    sources: Mapping[str | None, int]  # documents, most first
    has_text: bool
    settings: TextSettings
    ingests: tuple[Ingest, ...]
    rules: int  # the version of the text rules
    faults: Faults

    def __repr__(self) -> str:
        missing = ordinal(self.last, "month") - ordinal(self.first, "month") + 1 - self.months
        longest = sorted(self.gaps, key=lambda gap: ordinal(gap[0], "month") - ordinal(gap[1], "month"))
        spans = (f"{a:%Y-%m}" if a == b else f"{a:%Y-%m} to {b:%Y-%m}" for a, b in longest)
        sources = (f"{name or '(none)'} {count:,}" for name, count in self.sources.items())
        rows = [
            ("store", f"{self.path} ({self.bytes / 1e6:,.1f} MB, format {self.format_version})"),
            ("fingerprint", self.fingerprint),
            ("documents", f"{self.documents:,}, from {self.articles:,} articles of {self.words:,} words"),
            ("dates", f"{self.first} to {self.last}; {self.months:,} months have documents"),
            ("gaps", f"{missing:,} months have none; longest first: {_few(spans)}" if missing else "none"),
            ("sources", _few(sources)),
            ("tokens", ", ".join(f"{kind} {count:,}" for kind, count in self.tokens.items())),
            ("settings", self._settings()),
            *self._faults(),
        ]
        for finished, origins, stored, skipped in self.ingests[-_SHOWN:]:
            counts = f"stored {stored:,}, skipped {skipped:,}"
            rows.append(("ingest", f"{finished:%Y-%m-%d %H:%M} UTC: {counts}, from {_few(origins)}"))
        return "\n".join(f"{label:<13}{value}" for label, value in rows)

    def _faults(self) -> list[tuple[str, str]]:
        found = self.faults
        partial = (
            f"{one.source or '(none)'} {one.first:%Y-%m} to {one.last:%Y-%m}" for one in found.partial_sources
        )
        rows = [
            ("copies", "copies", found.copies and f"near copies of an earlier article: {found.copies:,}"),
            ("boilerplate", "boilerplate", _few(map(str, found.boilerplate), 3)),
            ("strays", "stray-dates", _few(map(str, found.stray_dates))),
            ("partial", "partial-sources", _few(partial)),
        ]
        name = self.path.name
        shown = [
            (what, f"{text}. To drop: sqlsel remove {name} --{flag}") for what, flag, text in rows if text
        ]
        copies = "" if found.copies is None else "near copies, "
        return shown or [("faults", f"no {copies}boilerplate, stray dates or partial sources")]

    def _settings(self) -> str:
        text = self.settings
        if not self.has_text:
            return f"a ready token table; language {text.language}"
        parts = [
            f"language {text.language}",
            f"passages of {text.passage} sentences" if text.passage else "whole articles",
            "with titles" if text.with_title else "without titles",
            f"collocations from {text.min_bigrams} (pairs) and {text.min_trigrams} (triples) occurrences",
        ]
        advice = " (sqlsel rebuild applies the latest)" if self.rules < LATEST else ""
        parts.append(f"text rules {self.rules}{advice}")
        if text.lemmas:
            parts.append("lemmas " + _few(f"{word}={lemma}" for word, lemma in text.lemmas.items()))
        return "; ".join(parts)


def _few(items: Iterable[str], most: int = _SHOWN) -> str:
    listed = list(items)
    return ", ".join(listed[:most]) + (f" and {len(listed) - most:,} more" if listed[most:] else "")


def describe(store: Store) -> Info:
    def rows(sql: str) -> list[tuple]:
        return store.connection.execute(sql).fetchall()

    [(documents, first, last)] = rows("SELECT sum(documents), min(date), max(date) FROM calendar")
    months = [ordinal(month, "month") for (month,) in rows("SELECT DISTINCT month FROM calendar ORDER BY 1")]
    gaps = [(a + 1, b - 1) for a, b in pairwise(months) if b > a + 1]
    history = rows("SELECT finished, origins, stored, skipped FROM ingests ORDER BY ingest")
    ingests = tuple(Ingest(*row) for row in history)
    return Info(
        path=store.path,
        bytes=sum(file.stat().st_size for file in (store.file, *store.path.glob("*/*.parquet"))),
        format_version=int(store.meta["format_version"]),
        fingerprint=store.fingerprint,
        documents=documents,
        articles=rows(f"SELECT count(*) FROM documents WHERE {IS_FIRST}")[0][0],
        words=rows("SELECT coalesce(sum(n), 0) FROM words")[0][0],
        tokens=dict(rows("SELECT kind, count(*) FROM vocabulary GROUP BY kind ORDER BY 2 DESC, 1")),
        first=first,
        last=last,
        months=len(months),
        gaps=tuple((first_day(a, "month"), first_day(b, "month")) for a, b in gaps),
        sources=dict(rows("SELECT source, sum(documents) FROM calendar GROUP BY source ORDER BY 2 DESC, 1")),
        has_text=store.has_text,
        settings=TextSettings.from_meta(store.meta),
        ingests=ingests,
        rules=store.rules.version,
        faults=find_faults(store.connection, with_copies=store.has_text and not store.is_parquet),
    )
