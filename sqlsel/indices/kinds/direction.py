"""The share of documents with a topic near a word of rising, less that with it near a word of falling."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from sqlsel.compiler.resolve import resolve
from sqlsel.declarations import Form, comma_list, setting
from sqlsel.errors import Option, SqlselError, option
from sqlsel.files import refuse_file
from sqlsel.indices.kinds.attention import Attention
from sqlsel.query.matrix import query_token, token_query, typed_term
from sqlsel.query.nodes import Query, alternatives, any_of
from sqlsel.query.words import split_words
from sqlsel.store.store import Store
from sqlsel.text.directions import DIRECTIONS


def _entries(value: Any) -> Any:
    """Split at commas, and at OR as in a query."""
    listed = comma_list(value)
    listed = listed if hasattr(listed, "__iter__") else [listed]
    entries = [refuse_file(part.strip()) for entry in listed for part in re.split(r"\sOR\s", str(entry))]
    if not entries or not all(split_words(entry) for entry in entries):
        raise SqlselError("List words or phrases like this: rise,increase,pick_up")
    return entries


WORDS = Form("A,B", "str | Iterable[str]", _entries, "extend")


@dataclass(frozen=True)
class Direction(Attention):
    title = "a direction or blend index"
    shape: ClassVar[Mapping[str, float]] = {"rising": 1, "falling": -1}
    description = "The share of documents in which the topic is near a word of rising, less that of falling."
    unit = ""

    rising: tuple[str, ...] | None = setting(
        None, "Words or phrases of rising, in place of those for the corpus's language.", WORDS
    )
    falling: tuple[str, ...] | None = setting(None, "The same for falling.", WORDS)

    @property
    def nearby(self) -> dict[str, Query]:
        return {name: any_of(map(token_query, getattr(self, name) or ())) for name in Direction.shape}

    def queries(self, query: Query) -> list[Query]:
        return [query, query]

    def for_store(self, store: Store, banned: Collection[str] = ()) -> "Direction":
        if not store.has_text:
            raise SqlselError(
                f"A {self.index} index needs the order of the words, and this corpus was made from a table "
                f"of tokens. Ingest the articles' text, or use {option.index:net}."
            )
        words = {name: self._tokens(store, name) - set(banned) for name in Direction.shape}
        if both := sorted(words["rising"] & words["falling"]):
            raise SqlselError(
                f"{', '.join(both)} would count as both rising and falling. Give {option.rising} and "
                f"{option.falling} with no word in common."
            )
        for name, tokens in words.items():
            if not tokens:
                raise SqlselError(f"Every word of {name} is banned. Give others as {Option(name)}.")
        return replace(self, rising=tuple(sorted(words["rising"])), falling=tuple(sorted(words["falling"])))

    def _tokens(self, store: Store, name: str) -> set[str]:
        """Put one list in the corpus's lemmas. A shipped word that it lacks stays, for later articles."""
        if (entries := getattr(self, name)) is None and store.language not in DIRECTIONS:
            raise SqlselError(
                f"sqlsel has words of rising and falling for {', '.join(DIRECTIONS)}, and the corpus's "
                f"language is {store.language}. Give your own as {option.rising} and {option.falling}."
            )
        shipped = DIRECTIONS.get(store.language, {}).get(name, "").split()
        if entries is None:
            return _lemmas(store, shipped, quiet=True)
        tokens = _lemmas(store, entries, quiet=True)
        # A saved index holds the shipped words as if they were the user's.
        if own := tokens - _lemmas(store, shipped, quiet=True):
            _lemmas(store, sorted(own), quiet=False)
        return tokens


def _lemmas(store: Store, entries: Collection[str], *, quiet: bool) -> set[str]:
    terms = alternatives(resolve(store, any_of(map(typed_term, entries)), quiet=quiet)) if entries else ()
    return set(map(query_token, terms))


KIND = Direction
