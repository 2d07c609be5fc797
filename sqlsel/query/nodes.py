"""The parts of a query, which are immutable values, and their Boolean text."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from html import escape

from sqlsel.periods import span

_OPERATORS = {"and", "or", "not", "near"}
SENTENCE = "sentence"  # in place of the distance of a NEAR
VERBS = {1: "RISES", -1: "FALLS"}


@dataclass(frozen=True, repr=False)
class Query:
    """A rule that selects documents. It prints as Boolean text that parses back to an equal value."""

    def __str__(self) -> str:
        return _to_text(self)

    def __repr__(self) -> str:
        return f"<Query {self}>"

    def _repr_html_(self) -> str:
        return f"<code>{escape(str(self))}</code>"


@dataclass(frozen=True, repr=False)
class Term(Query):
    """A word, or a phrase of words that follow one another.

    Each word matches every form of its lemma, unless the term is `exact` or the word holds a wildcard
    (`*`, `?`); then it is compared with the words as written, in lower case.
    """

    words: tuple[str, ...]
    exact: bool = False
    # The words before they became lemmas. An export needs them for a phrase that the corpus lacks.
    typed: tuple[str, ...] = field(default=(), compare=False)
    # The text that it was read from. Which letter is a capital's small one depends on the corpus's language.
    written: str = field(default="", compare=False)

    @property
    def token(self) -> str:
        return "_".join(self.words)

    @property
    def plain(self) -> bool:
        """Whether every word stands for its lemma."""
        return not self.exact and not has_wildcard(self.token)


@dataclass(frozen=True, repr=False)
class Regex(Query):
    """Any written word that the RE2 `pattern` matches in full."""

    pattern: str


@dataclass(frozen=True, repr=False)
class And(Query):
    parts: tuple[Query, ...]


@dataclass(frozen=True, repr=False)
class Or(Query):
    parts: tuple[Query, ...]


@dataclass(frozen=True, repr=False)
class Not(Query):
    part: Query


@dataclass(frozen=True, repr=False)
class Near(Query):
    """Two groups of terms, in either order, with at most `distance` words between them.

    With no distance, they stand in one sentence.
    """

    left: Query
    right: Query
    distance: int | None


@dataclass(frozen=True)
class Moves:
    """The words of rising and of falling, each as terms joined by OR. None stands for the language's own."""

    rising: Query | None = None
    falling: Query | None = None


@dataclass(frozen=True, repr=False)
class Says(Query):
    """A clause says of one of a group of terms that it rises (`sign` 1) or falls (-1)."""

    topic: Query
    sign: int
    moves: Moves = Moves()


@dataclass(frozen=True, repr=False)
class Source(Query):
    """Documents from one source."""

    name: str


@dataclass(frozen=True, repr=False)
class Dates(Query):
    """Documents dated from `first` to `last`, both included. None leaves an end open."""

    first: date | None
    last: date | None


Leaf = Term | Regex

EVERYTHING = Dates(None, None)


def has_many_stars(pattern: str) -> bool:
    """Tell whether a matcher that backtracks, as LIKE and Python's do, may be slow on a pattern."""
    return pattern.count("*") > 2


def has_wildcard(word: str) -> bool:
    return "*" in word or "?" in word


def wildcard_regex(pattern: str) -> str:
    """Turn `*` and `?` into a regular expression."""
    wild = {"*": ".*", "?": "."}
    return "".join(wild.get(sign) or re.escape(sign) for sign in re.sub(r"\*+", "*", pattern))


def all_of(parts: Iterable[Query]) -> Query:
    """Join parts by AND, flat and without repeats. No parts select every document."""
    flat = _flatten(And, parts)
    return And(flat) if len(flat) > 1 else flat[0] if flat else EVERYTHING


def any_of(parts: Iterable[Query]) -> Query:
    """Join parts by OR, flat and without repeats. No parts select no document."""
    flat = _flatten(Or, parts)
    return Or(flat) if len(flat) > 1 else flat[0] if flat else Not(EVERYTHING)


def _flatten(kind: type[And] | type[Or], parts: Iterable[Query]) -> tuple[Query, ...]:
    flat: list[Query] = []
    for part in parts:
        flat += _flatten(kind, part.parts) if isinstance(part, And | Or) and type(part) is kind else [part]
    return tuple(dict.fromkeys(flat))


def conjuncts(query: Query) -> tuple[Query, ...]:
    """Return the parts that must all hold: the query itself, unless it is an AND."""
    return _flatten(And, [query])


def alternatives(query: Query) -> tuple[Query, ...]:
    """Return the parts of which one must hold: the query itself, unless it is an OR."""
    return _flatten(Or, [query])


def is_group(query: Query) -> bool:
    """Tell whether a query is a term, or terms joined by OR."""
    return all(isinstance(part, Leaf) for part in alternatives(query))


def children(query: Query) -> tuple[Query, ...]:
    match query:
        case And(parts) | Or(parts):
            return parts
        case Not(part):
            return (part,)
        case Near(left, right):
            return (left, right)
        case Says(topic):
            return (topic,)
    return ()


def walk(query: Query) -> Iterator[Query]:
    """Yield the query and every part of it."""
    yield query
    for child in children(query):
        yield from walk(child)


def rewrite(query: Query, change: Callable[[Query], Query]) -> Query:
    """Apply `change` to every part, the innermost first."""
    match query:
        case And(parts):
            query = all_of(rewrite(part, change) for part in parts)
        case Or(parts):
            query = any_of(rewrite(part, change) for part in parts)
        case Not(part):
            query = Not(rewrite(part, change))
        case Near(left, right, distance):
            query = Near(rewrite(left, change), rewrite(right, change), distance)
        case Says(topic, sign, moves):
            query = Says(rewrite(topic, change), sign, moves)
    return change(query)


def sought(query: Query, is_wanted: bool = True) -> Iterator[Query]:
    """Yield the parts that the query looks for, and not those that it bars."""
    if is_wanted:
        yield query
    for child in children(query):
        yield from sought(child, is_wanted != isinstance(query, Not))


def leaves(query: Query) -> tuple[Leaf, ...]:
    """Return, once each, the terms and regular expressions that the query looks for."""
    return tuple(dict.fromkeys(part for part in sought(query) if isinstance(part, Leaf)))


def _to_text(query: Query) -> str:
    match query:
        case Term():
            return ("=" if query.exact else "") + _term(query)
        case Regex(pattern):
            return "/" + re.sub(r"(?s)\\.|/", lambda m: r"\/" if m[0] == "/" else m[0], pattern) + "/"
        case And(parts):
            return " AND ".join(map(_operand, parts))
        case Or(parts):
            return " OR ".join(map(_operand, parts))
        case Not(part):
            return f"NOT {_operand(part)}"
        case Near(left, right, distance):
            return f"{_operand(left)} NEAR/{SENTENCE if distance is None else distance} {_operand(right)}"
        case Says(topic, sign, moves):
            own = "".join(f" {name}:({words})" for name, words in vars(moves).items() if words)
            return f"{_operand(topic)} {VERBS[sign]}{own}"
        case Source(name):
            return f"source:{quoted(name)}"
        case Dates(first, last):
            start, end = _bound(first, 0), _bound(last, 1)
            return f"date:{start}" if start and start == end else f"date:{start}..{end}"
    raise TypeError(f"{type(query).__name__} is not a part of a query")


def quoted(text: str) -> str:
    """Put text in double quotes, with a backslash before each quote and backslash in it."""
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _operand(query: Query) -> str:
    return f"({_to_text(query)})" if isinstance(query, And | Or | Near | Says) else _to_text(query)


def _term(term: Term) -> str:
    text = " ".join(term.words)
    return quoted(text) if len(term.words) > 1 or text in _OPERATORS else text


def _bound(day: date | None, end: int) -> str:
    """Write a day as the year or month that it opens (end 0) or closes (end 1), if there is one."""
    if day is None:
        return ""
    text = day.isoformat()
    if day.year == date.max.year:  # no period follows it, so `span` cannot measure it
        return text
    return next(text[:length] for length in (4, 7, 10) if span(text[:length])[end] == day)
