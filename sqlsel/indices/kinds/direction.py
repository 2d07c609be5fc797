"""The share of documents that say that a topic rises, less the share that say that it falls."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from sqlsel.compiler.resolve import resolve
from sqlsel.compiler.statements import check_language, move_words
from sqlsel.declarations import Form, comma_list, setting
from sqlsel.errors import Option, SqlselError, option
from sqlsel.files import refuse_file
from sqlsel.indices.kinds.attention import Attention
from sqlsel.query.matrix import query_token, token_query, typed_term
from sqlsel.query.nodes import Moves, Near, Query, Says, all_of, alternatives, any_of, conjuncts, leaves
from sqlsel.query.words import split_words
from sqlsel.store.store import Store

_TYPED = 12  # words: a longer list is more likely the language's own than the user's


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
    description = (
        "The share of documents that say the topic is rising, less the share that say it is falling."
    )
    unit = ""
    sides = ("rising", "falling")

    rising: tuple[str, ...] | None = setting(
        None, "Words or phrases of rising, in place of those for the corpus's language.", WORDS
    )
    falling: tuple[str, ...] | None = setting(None, "The same for falling.", WORDS)
    near: int | None = setting(
        None,
        "Count the topic wherever it stands within so many words of those, whatever the clause says. Any "
        "aggregator can count that exactly.",
        ge=0,
        le=100,
    )

    @property
    def moves(self) -> Moves:
        return Moves(*(any_of(map(token_query, own)) if own else None for own in (self.rising, self.falling)))

    def queries(self, query: Query) -> list[Query]:
        return [query, query]

    def around(self, side: str, topic: Query) -> Query:
        """Any further condition of the topic is one on the document."""
        if not (terms := leaves(topic)):
            raise SqlselError(f"The topic {topic} looks for no word. Name some, such as 'price OR cost'.")
        move: Query = Says(any_of(terms), int(Direction.shape[side]), self.moves)
        if self.near is not None:
            if not (words := getattr(self.moves, side)):
                raise SqlselError(f"An index with near lists its words of {side}. Add them.")
            move = Near(any_of(terms), words, self.near)
        return all_of([move, *(one for one in conjuncts(topic) if set(alternatives(one)) != set(terms))])

    def for_store(self, store: Store, banned: Collection[str] = ()) -> "Direction":
        if not store.has_text:
            raise SqlselError(
                f"A {self.index} index needs the order of the words, and this corpus was made from a table "
                f"of tokens. Ingest the articles' text, or use {option.index:net}."
            )
        check_language(store, self.moves)
        rising, falling = (self._tokens(store, side, banned) for side in self.sides)
        if both := sorted(set(rising or ()) & set(falling or ())):
            raise SqlselError(
                f"{', '.join(both)} would count as both rising and falling. Give {option.rising} and "
                f"{option.falling} with no word in common."
            )
        return replace(self, rising=rising, falling=falling)

    def _tokens(self, store: Store, side: str, banned: Collection[str]) -> tuple[str, ...] | None:
        """Put one list in the corpus's lemmas, or return None where the language's own words will do."""
        tokens = shipped = set(map(query_token, move_words(store, side)))
        if (entries := getattr(self, side)) is not None:
            tokens = _lemmas(store, entries, quiet=True)
            # Warn of words that the corpus lacks, but not of the language's own in a list that a run stored.
            usual = {token.lstrip("=") for token in shipped} | shipped if len(tokens) > _TYPED else set()
            _lemmas(store, sorted(tokens - usual), quiet=False)
        kept = {token for token in tokens if not banned or store.lemma(token.lstrip("=")) not in banned}
        if not kept:
            raise SqlselError(f"Every word of {side} is banned. Give others as {Option(side)}.")
        return None if entries is None and self.near is None and kept == shipped else tuple(sorted(kept))


def _lemmas(store: Store, entries: Collection[str], *, quiet: bool) -> set[str]:
    terms = alternatives(resolve(store, any_of(map(typed_term, entries)), quiet=quiet)) if entries else ()
    return set(map(query_token, terms))


KIND = Direction
