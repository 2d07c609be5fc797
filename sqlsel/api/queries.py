"""A query argument, read once: text, a preset, a vendor's syntax, a matrix, a saved index or a run."""

import os
import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sqlsel import limits
from sqlsel.compiler.resolve import resolve
from sqlsel.declarations import comma_list
from sqlsel.errors import SqlselError, warn
from sqlsel.files import looks_like_file, refuse_file
from sqlsel.indices.counting import fitted
from sqlsel.indices.index import GivenIndex, Index
from sqlsel.indices.part import Part
from sqlsel.query.given import GivenQuery
from sqlsel.query.matrix import SelectionMatrix, typed_term
from sqlsel.query.nodes import Query
from sqlsel.query.parser import FIELDS, parse
from sqlsel.query.presets import preset_named
from sqlsel.query.words import split_words
from sqlsel.results.folder import LABELS, RECORD, concept_index, find_run
from sqlsel.store.store import Store

if TYPE_CHECKING:
    from sqlsel.indices.definition import Definition
    from sqlsel.results.record import Record
    from sqlsel.results.run import Run


@dataclass(frozen=True)
class Selection(GivenIndex):
    """An index, with what it was read from."""

    definition: "Definition | None" = None
    record: "Record | None" = None
    path: Path | None = None  # of that file or run
    part: str | None = None  # what followed a `#`
    run: "Run | None" = field(default=None, compare=False)  # if it was given as a result, and not as a folder

    @property
    def title(self) -> str:
        """What a figure or a page calls it."""
        name, _, category = self.name.partition("#")
        if not self.definition and (preset := preset_named(name)):
            return f"{preset.title}: {category}" if category else preset.title
        if not (self.definition and self.definition.title):
            return self.name
        return f"{self.definition.title}: {self.part}" if self.part else self.definition.title


def select(store: Store, given: Any) -> Selection:
    """Read a query argument, put it in the store's lemmas, and warn of terms that occur nowhere."""
    if isinstance(given, Selection):
        return given
    if isinstance(given, SelectionMatrix | Query):
        return _of_query(store, str(given), given if isinstance(given, Query) else given.query)
    if isinstance(given, str | os.PathLike):
        return _of_text(store, given)
    if hasattr(given, "record"):
        record, name, part = given.record, getattr(given, "name", None), getattr(given, "part", None)
        selection = whole(store, record.definition, name, record, part)
        return replace(selection, run=given) if hasattr(given, "series") else selection
    from sqlsel.indices.definition import Definition

    if not isinstance(given, Definition):
        raise SqlselError(
            "A query is text, a matrix, a saved index, a result or a run's folder, not "
            f"{type(given).__name__}."
        )
    return whole(store, given, given.title)


def _of_query(store: Store, name: str, query: Query) -> Selection:
    query = resolve(store, query)
    index = Index.share(query)
    if preset := preset_named(name):
        index = index.with_categories({key: parse(text) for key, text in preset.categories.items()})
    return Selection(name, query, index=index)


def _of_text(store: Store, given: str | os.PathLike[str]) -> Selection:
    name, part = os.fspath(given), None
    if (match := re.fullmatch(r"(.+)#(\w+)", name)) and not os.path.exists(name):
        name, part = match.groups()
    path = Path(os.path.expanduser(name))
    # A concept's folder is often named after its first word, which must stay a word.
    if (os.path.dirname(name) or not isinstance(given, str)) and os.path.isfile(path / LABELS):
        name = str(path := concept_index(path))
    is_file = looks_like_file(name) and not os.path.isdir(path) and path.name != RECORD
    if is_file and path.suffix.lower() == ".toml":
        from sqlsel.indices.definition import Definition

        return replace(whole(store, Definition.load(path), str(given), None, part), path=path)
    if is_file:
        return replace(_of_query(store, str(given), _read_query(path, part)), path=path)
    if not (folder := find_run(name if isinstance(given, str) else path)):
        return _of_query(store, str(given), _parse(str(given)))
    from sqlsel.results.record import read_record

    if isinstance(given, str) and given.isalpha() and store.has_token(store.lemma(given.lower())):
        warn(f"{given} was read as a run's folder, ./{given}. For the word, write '\"{given}\"'.")
    record, _ = read_record(folder)
    return replace(whole(store, record.definition, str(given), record, part), path=folder)


def _read_query(path: Path, part: str | None) -> Query:
    try:
        if path.suffix.lower() != ".txt" or part:
            raise ValueError("it is neither a saved index (.toml) nor the text of a query (.txt)")
        with path.open(encoding="utf-8-sig") as file:
            return _parse(file.read(limits.QUERY_CHARACTERS + 1).strip())
    except (OSError, ValueError) as error:
        cause = error.strerror if isinstance(error, OSError) else str(error).rstrip(".")
        raise SqlselError(
            f"{path} looks like a file, and cannot be read as a query: {cause}. To look for such words, put "
            "them in double quotes."
        ) from None


def whole(
    store: Store,
    definition: "Definition",
    name: str | None,
    record: "Record | None" = None,
    part: str | None = None,
) -> Selection:
    """Take all of a saved index, or one `part` or category. A number names a member of a run's ensemble."""
    if record and not store.has_stamp(record.corpus.fingerprint):
        warn(
            f"{store.path} has changed since the run was made, or is another corpus. Its counts may differ "
            "from the run's."
        )
    index = definition.build()
    if part and part.isdecimal() and record:
        members = record.ensemble.parts if record.ensemble else []
        if not 1 <= int(part) <= len(members):
            raise SqlselError(f"The run has {len(members)} ensemble members, so there is no #{part}.")
        parts = tuple(
            Part(one.name, parse(one.query), one.weight, parse(one.topic) if one.topic else None)
            for one in members[int(part) - 1]
        )
        index = replace(index, kind=index.kind.unfitted(), parts=parts)
    elif part and part in index.categories:
        index = fitted(index.resolved(store, quiet=True), store).category(part)
    elif part:
        index = index.part(part)
    index = index.resolved(store)
    search = definition.searched_until, definition.placebo_test
    name = name or _described(index)
    return Selection(
        name, index.query, index.within, *search, definition, record, part=part, index=index, is_whole=True
    )


def _described(index: Index) -> str:
    """Name an index that has no name, so that it does not pass for its query alone."""
    marks = [str(index)]
    if not index.is_of_shares:
        marks.append(f"weighted by {index.kind.weight}" if index.kind.weight else index.kind.index)
    if kept := str(index.filter):
        marks.append(f"among {kept}")
    if index.kind.smooth:
        marks.append("smoothed")
    return ", ".join(marks)


def select_one(store: Store, given: Any, use: str = "This takes") -> Selection:
    """For a use that takes one query."""
    selection = select(store, given)
    selection.index.need_one_part(use)
    return selection


def select_start(store: Store, selection: Selection) -> Selection:
    """For a search to start from. Of an index that has a topic it gets that."""
    if (topic := selection.index.topic) is None:
        return select_one(store, selection, "A search starts from")
    return replace(selection, name=str(topic), query=topic, index=Index.share(topic))


def read_tokens(store: Store, entries: Any) -> tuple[GivenQuery, ...]:
    """Read each entry as one word or phrase, even if it is spelled like an operator."""
    tokens, listed = [], comma_list(entries)
    for entry in listed if hasattr(listed, "__iter__") else [listed]:
        if not isinstance(entry, str) or not split_words(entry, keep="*?"):
            raise SqlselError(f'"{entry}" holds no word. List tokens like this: inflation,interest_rate')
        tokens.append(GivenQuery(str(entry), resolve(store, typed_term(refuse_file(entry)))))
    return tuple(tokens)


def _parse(text: str) -> Query:
    prefix, colon, rest = text.partition(":")
    if colon and (name := prefix.strip().lower()).isidentifier() and name not in FIELDS:
        from sqlsel.aggregators.imports import read_query, vendors

        if name in vendors():
            return read_query(rest, name)
    return parse(text)
