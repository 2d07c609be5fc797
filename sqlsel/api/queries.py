"""A query argument, read once: text, a preset, a vendor's syntax, a matrix, a result or a run's folder."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sqlsel.compiler.resolve import resolve
from sqlsel.declarations import comma_list
from sqlsel.errors import SqlselError, warn
from sqlsel.indices.index import TOPIC, GivenIndex, Index
from sqlsel.indices.kind import Weights
from sqlsel.periods import Frequency, check_frequency
from sqlsel.query.given import GivenQuery
from sqlsel.query.matrix import SelectionMatrix, typed_term
from sqlsel.query.nodes import Query
from sqlsel.query.parser import FIELDS, parse
from sqlsel.query.words import split_words
from sqlsel.results.folder import find_run
from sqlsel.store.store import Store

if TYPE_CHECKING:
    from sqlsel.evaluation.findings import Definition, StoredPart
    from sqlsel.results.record import Record


@dataclass(frozen=True)
class Selection(GivenIndex):
    """An index, with the record of the run that it comes from, if it does."""

    record: "Record | None" = None

    def frequency(self, given: str | None) -> Frequency:
        return check_frequency(given or (self.record.settings["frequency"] if self.record else "month"))


def select(store: Store, given: Any) -> Selection:
    """Read a query argument, put it in the store's lemmas, and warn of terms that occur nowhere."""
    if isinstance(given, Selection):
        return given
    if isinstance(given, GivenQuery):
        return Selection(**vars(given), index=Index.share(given.query))
    if isinstance(given, SelectionMatrix | Query):
        query = resolve(store, given if isinstance(given, Query) else given.query)
        return select(store, GivenQuery(str(given), query))
    if hasattr(given, "record"):
        return _of_run(store, given.query, given.record, given.weights)
    if not isinstance(given, str | os.PathLike):
        raise SqlselError(
            f"A query is text, a matrix, a result or a run's folder, not {type(given).__name__}."
        )
    if not (found := find_run(given)):
        return select(store, GivenQuery(str(given), resolve(store, _parse(str(given)))))
    from sqlsel.results.record import read_record

    if isinstance(given, str) and given.isalpha() and store.has_token(store.lemma(given.lower())):
        warn(f"{given} was read as a run's folder, ./{given}. For the word, write '\"{given}\"'.")
    (folder, part), (record, weights) = found, read_record(found[0])
    return _of_run(store, str(given), _part(record, part, folder) if part else record, weights)


def select_one(store: Store, given: Any) -> Selection:
    """For a use that takes one query. Of several parts it gets the first, with a warning."""
    selection = select(store, given)
    if not (selection.record and selection.index.parts[1:]):
        return selection
    record = _alone(selection.record, selection.record.parts[0])
    return replace(selection, record=record, index=selection.index.first_alone())


def select_start(store: Store, selection: Selection) -> Selection:
    """For a search to start from. Of a run that has a topic it gets that, and otherwise the first part."""
    if (topic := selection.index.topic) is None:
        return select_one(store, selection)
    return replace(selection, name=str(topic), query=topic, index=Index.share(topic))


def stored_benchmark(store: Store, name: str, stored: "Definition") -> Selection:
    from sqlsel.results.record import index_of

    index = index_of(stored).resolved(store)
    return Selection(name, index.query, index=index)


def _part(record: "Record", name: str, folder: Path) -> "Record":
    """Return the record as if one of its parts, or one member of its ensemble, were its index."""
    if name.isdecimal():
        members = record.ensemble.parts if record.ensemble else []
        if not 1 <= int(name) <= len(members):
            raise SqlselError(
                f"The run in {folder} has {len(members)} ensemble members, so there is no #{name}."
            )
        parts = members[int(name) - 1]
    elif name == TOPIC and (part := next((part for part in record.parts if part.topic), None)):
        return _alone(record, part.model_copy(update={"query": part.topic, "weight": 1}))
    elif not (parts := [part for part in record.parts if part.name == name]):
        names = ", ".join(f"#{part.name}" for part in record.parts)
        names += f", #{TOPIC}" * any(part.topic for part in record.parts)
        raise SqlselError(f"The index in {folder} has no #{name}, only {names}. Name one of those, or none.")
    if len(parts) == 1 < len(record.parts):
        return _alone(record, parts[0])
    return record.model_copy(update={"query": parts[0].query, "parts": parts})


def _alone(record: "Record", part: "StoredPart") -> "Record":
    settings = record.settings | {"index": "attention"}
    if part.weight < 0:
        settings["sign"] = {"positive": "negative", "negative": "positive", "any": "any"}[settings["sign"]]
    parts = [part.model_copy(update={"name": "query", "weight": 1, "topic": None})]
    return record.model_copy(update={"query": part.query, "parts": parts, "settings": settings})


def read_tokens(store: Store, entries: Any) -> tuple[GivenQuery, ...]:
    """Read each entry as one word or phrase, even if it is spelled like an operator."""
    tokens, listed = [], comma_list(entries)
    for entry in listed if hasattr(listed, "__iter__") else [listed]:
        if not isinstance(entry, str) or not split_words(entry, keep="*?"):
            raise SqlselError(f'"{entry}" holds no word. List tokens like this: inflation,interest_rate')
        tokens.append(GivenQuery(str(entry), resolve(store, typed_term(entry))))
    return tuple(tokens)


def _parse(text: str) -> Query:
    prefix, colon, rest = text.partition(":")
    if colon and (name := prefix.strip().lower()).isidentifier() and name not in FIELDS:
        from sqlsel.aggregators.imports import read_query, vendors

        if name in vendors():
            return read_query(rest, name)
    return parse(text)


def _of_run(store: Store, name: str, record: "Record", weights: Weights | None) -> Selection:
    from sqlsel.results.record import index_of, search_behind

    if record.corpus.fingerprint != store.fingerprint:
        warn(
            f"{store.path} has changed since the run was made, or is another corpus. Its counts may differ "
            "from the run's."
        )
    within = resolve(store, parse(record.within), quiet=True) if record.within else None
    index = index_of(record, weights).resolved(store)
    return Selection(name, index.query, within, *search_behind(record), record, index=index)
