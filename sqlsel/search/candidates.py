"""The tokens that one search may use: those of its lists, and the nouns of its topic."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import date
from functools import cache
from typing import NamedTuple

from sqlsel.compiler.statements import move_words
from sqlsel.design.design import Design
from sqlsel.errors import SqlselError, option
from sqlsel.indices.formulas import Array
from sqlsel.indices.kind import Kind
from sqlsel.query.given import tokens_named
from sqlsel.search.meaning import Meaning
from sqlsel.search.names import names_among
from sqlsel.search.settings import COMMON, Candidates
from sqlsel.search.subject import own_terms, subject_tokens
from sqlsel.search.words import Words
from sqlsel.store.store import Store
from sqlsel.store.vocabulary import token_shares

_FLOOR = 0.5  # documents a period
_MOST = 3000  # candidates under that floor, the commonest: each costs a bit for every document
_FEWEST_COMMON = 500  # for the guided search, where headlines leave few at the usual share
_NOUNS = 500  # the commonest; a rarer one is seldom said to rise or fall
_STANDING_IN = 2  # nouns, for a subject whose own words the corpus lacks
_TRIED = 8  # related nouns


class Vocabulary(NamedTuple):
    """Each tuple of tokens is sorted, but for `related`. The callables read the store."""

    tokens: tuple[str, ...]  # of the lists
    common: tuple[str, ...]  # those that are common enough to be fitted together
    vectors: Callable[[str | None], Array]
    meaning: Callable[[str | None], Meaning]
    nouns: Meaning | None = None  # of the topic
    subject: tuple[str, ...] = ()  # those of a subject that the user described
    related: tuple[str, ...] = ()  # and the others, closest first


def vocabulary(design: Design, settings: Candidates, first: date, last: date) -> Vocabulary:
    """Draw on the documents from the `first` day to the `last`."""
    store, kind = design.store, design.kind
    moves = frozenset(token for side in kind.sides for token in _move_tokens(store, kind, side))
    words = Words(store, first, last, (), tokens_named(settings.include), moves)
    steering = {*settings.pinned, *(settings.start.tokens if settings.start else ())}
    floor = settings.min_share
    if floor is None:
        documents = sum(n for day, n in store.documents_by_day().items() if first <= day <= last)
        floor = min(_FLOOR * len(design.sample.periods) / documents, COMMON)
    shares = token_shares(store, first, last, floor, 1 if kind.sides else settings.max_share, with_names=True)
    names = names_among(store, shares, first, last)
    shares = {token: share for token, share in shares.items() if token not in names}
    barred = set(tokens_named(settings.ban))

    def chosen(*groups: list[str] | set[str]) -> tuple[str, ...]:
        return tuple(sorted(set(words.named).union(*groups) - barred))

    every = common = [token for token, share in shares.items() if share <= settings.max_share]
    if settings.min_share is None:
        usual = sum(shares[token] >= COMMON for token in every)
        every, common = every[: max(usual, _MOST)], every[: max(usual, _FEWEST_COMMON)]
    if kind.sides:  # a topic may be as common as `price`, and it is the topic that the user steers
        widest = [token for token, share in shares.items() if share > settings.max_share] + every
        lists = chosen(every) if kind.halves else ()
        return _with_topic(replace(words, tokens=chosen(widest, steering)), lists, shares, settings)
    if not (tokens := chosen(every, steering)):
        raise SqlselError(
            f"No token is in {floor:.1%} to {settings.max_share:.1%} of the documents "
            f"before the test window. Widen {option.min_share} and {option.max_share}, or name tokens "
            f"with {option.include}."
        )
    words = replace(words, tokens=tokens)
    return Vocabulary(tokens, chosen(common, steering), cache(words.vectors), cache(words.meaning))


def _move_tokens(store: Store, kind: Kind, side: str) -> Iterable[str]:
    return getattr(kind, side) or (term.token for term in move_words(store, side))


def _with_topic(
    words: Words, lists: tuple[str, ...], shares: dict[str, float], settings: Candidates
) -> Vocabulary:
    """`words` has every token that the lists or the topic might use."""
    steering = {*settings.pinned, *(settings.start.tokens if settings.start else ())}
    if settings.subject is not None:
        return _in_subject(words, lists, steering, settings)
    commonest = sorted(words.nouns(), key=lambda token: -shares.get(token, 0))[:_NOUNS]
    if not (nouns := tuple(sorted({*commonest, *steering, *set(words.named) & set(words.tokens)}))):
        raise SqlselError(
            f"The corpus has no common noun to make a topic of. Lower {option.min_share}, or name words with "
            f"{option.include}."
        )
    topic = replace(words, tokens=nouns, named=(*words.named, *steering)).meaning(None)
    listed = replace(words, tokens=lists)
    return Vocabulary(
        lists,
        lists,
        cache(listed.vectors),
        cache(listed.meaning) if lists else lambda _: topic.among(()),
        topic,
    )


def _in_subject(words: Words, lists: tuple[str, ...], steering: set[str], settings: Candidates) -> Vocabulary:
    barred = set(tokens_named(settings.ban))
    parts, own = own_terms(words, settings.subject or "", barred)
    named = (*own, *sorted(steering), *sorted(set(words.named) - barred - words.moves))
    words = replace(words, tokens=tuple(sorted({*words.tokens, *own})), named=named)
    close, meaning = subject_tokens(words, parts, named), words.meaning(None)
    nouns = [token for token in close if "_" not in token or token in named]
    subject = own or nouns[:_STANDING_IN]
    related = [noun for noun in nouns if noun not in (*subject, *settings.pinned)][:_TRIED]
    nouns = sorted({*subject, *related, *steering})
    # A noun that merely occurs, such as `banker`, often speaks of something else.
    lists = tuple(token for token in lists if token in close and ("_" in token or token in named))
    if "index" in settings.settles:
        lists = tuple(nouns)
    listed = meaning.among(lists)
    return Vocabulary(
        lists,
        lists,
        cache(words.vectors),
        lambda _: listed,
        meaning.among(nouns),
        tuple(subject),
        tuple(related),
    )
