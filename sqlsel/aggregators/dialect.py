"""What a dialect is, and what those that write operators between terms have in common."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple

from sqlsel.aggregators.syntax import Syntax
from sqlsel.declarations import NAME, Form, setting
from sqlsel.errors import SqlselError, warn
from sqlsel.periods import Frequency
from sqlsel.query import nodes
from sqlsel.query.nodes import EVERYTHING, And, Near, Not, Or, Query, Source, Term
from sqlsel.query.words import is_word_character
from sqlsel.registry import Registry


@dataclass(frozen=True)
class Options:
    """Where the articles are kept in the other system, and how to count them."""

    title: ClassVar[str] = "the other system's table and how to count it"

    dialect: Literal["duckdb", "postgres", "bigquery", "snowflake"] = setting(
        "duckdb", "For sql: the database."
    )
    table: str = setting("articles", "For sql: the table of articles.", NAME)
    text_column: str = setting("text", "For sql and elasticsearch: the column or field of text.", NAME)
    date_column: str = setting("date", "For those and lucene: that of dates.", NAME)
    source_column: str = setting("source", "For the same three: that of sources.", NAME)
    frequency: Frequency = setting("month", "For sql and elasticsearch: the length of a period.")
    by_source: bool = setting(False, "For sql and elasticsearch: count each source apart.")
    timezone: str | None = setting(None, "For elasticsearch: the clock that dates an article.", Form("ZONE"))
    max_length: int | None = setting(
        None,
        "Shorten the export to this many characters, or clauses for a search engine, in place of the "
        "system's own limit. 0 keeps it whole.",
        ge=0,
        le=10_000_000,
    )


class TooLongError(SqlselError):
    """The query cannot be written out, but a part of it could."""


class Limit(NamedTuple):
    """How long a query a system takes. benchmarks/README.md gives the source of each figure."""

    most: int = 0  # 0 if none is known
    unit: Literal["characters", "clauses"] = "characters"
    claim: str = "takes"
    measure: Callable[[Query, str], int] = lambda query, text: len(text)
    expansions: int = 0  # the words that a wildcard may match in a phrase or a NEAR

    def describe(self, title: str) -> str:
        return f"{title} {self.claim} {self.most:,} {self.unit}"


class Place(NamedTuple):
    """Where a word with a wildcard stands."""

    in_phrase: bool
    in_near: bool


@dataclass(frozen=True)
class Dialect:
    title: str
    # It is given a query whose terms are all exact, and which has no regular expression.
    write: Callable[[Query, Options], str]
    # Whether the system can match a wildcard itself. If not, the corpus's words stand in for it.
    has_wildcard: Callable[[str, Place], bool]
    options: tuple[str, ...] = ()
    # Whether the corpus's words go beside a wildcard too, for readers of the syntax that drop the star.
    lists_too: bool = False
    syntax: Syntax | None = None  # if queries in it can be read too
    limit: Limit = Limit()  # noqa: RUF009
    pairs: bool = False  # whether it needs a NEAR for each pair of terms
    # Whether it splits u.s. and bank's as sqlsel does, joins them as Lucene does, or may do either.
    punctuation: Literal["split", "joined", "unknown"] = "unknown"
    has_sentences: bool = False  # whether it can ask for two terms in one sentence
    splits_ampersand: bool = False
    drops_accents: bool = False
    # How it splits a script that has no spaces.
    unspaced: Literal["whole", "characters", "unknown"] = "unknown"


DIALECTS: Registry[Dialect] = Registry("sqlsel.aggregators.dialects", "DIALECT")


def is_prefix(word: str, letters: int = 1) -> bool:
    """Tell whether a word's only wildcard is a final `*`, after at least that many characters."""
    return word.endswith("*") and len(word) > letters and not set(word[:-1]) & set("*?")


def terms(group: Query) -> list[Term]:
    return [part for part in nodes.walk(group) if isinstance(part, Term)]


def nears(query: Query) -> list[Near]:
    return [part for part in nodes.walk(query) if isinstance(part, Near)]


def check_distance(query: Query, title: str, most: int) -> None:
    if any((near.distance or 0) > most for near in nears(query)):
        raise SqlselError(f"{title} allows at most {most} words between two terms. Use NEAR/{most}, or AND.")


def flag_ampersands(query: Query, title: str) -> None:
    if joined := [word for term in terms(query) for word in term.words if "&" in word]:
        warn(f"{title} splits {joined[0]} at the &, so it also finds those parts with other punctuation.")


def vendor_source(source: Source, title: str) -> str:
    """Quote a source's name for a service that has no way to escape a sign."""
    name = " ".join("".join(" " if sign in '"“”„\\*?!$%{}' else sign for sign in source.name).split())
    changed = ", without the signs that it would read as operators" * (name != source.name)
    warn(f'{title} has its own names for sources. Check that it knows "{name}"{changed}.')
    return f'"{name}"'


def domain_of(source: Source, title: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)+", source.name):
        raise SqlselError(f"{title} knows sources by domain. For {source}, write one like source:wsj.com.")
    return source.name.lower()


def is_bare(word: str) -> bool:
    """Tell whether a word has no sign but wildcards, so that no system needs quotes around it."""
    return all(is_word_character(sign) or sign in "*?" for sign in word)


def flag_distances(query: Query, title: str) -> None:
    if nears(query):
        warn(
            f"{title} counts u.s. or bank's as one word, so its proximity may select a little more than NEAR."
        )


def fold_negations(query: Query) -> Query:
    """Rewrite so that NOT stands only beside a wanted part of an AND, or around the whole query.

    Search services can only subtract one set of articles from another.

    >>> from sqlsel.query.parser import parse
    >>> print(fold_negations(parse("a AND (b OR NOT c)")))
    a AND NOT (c AND NOT b)
    """

    def fold(part: Query) -> Query:
        if isinstance(part, Not) and isinstance(part.part, Not):
            return part.part.part
        if isinstance(part, And | Or):
            wanted, barred = split_negations(part.parts)
            if isinstance(part, Or) and barred:
                return Not(nodes.all_of(barred + [Not(other) for other in wanted]))
            if not wanted:
                return Not(nodes.any_of(barred))
        return part

    return nodes.rewrite(query, fold)


def split_negations(parts: tuple[Query, ...]) -> tuple[list[Query], list[Query]]:
    """Return the parts that have no NOT, and what the others bar."""
    return [p for p in parts if not isinstance(p, Not)], [p.part for p in parts if isinstance(p, Not)]


def subtractive(query: Query, title: str) -> Query:
    """Fold the negations for a system that cannot select every article."""
    folded = fold_negations(query)
    if isinstance(folded, Not) or EVERYTHING in nodes.walk(folded):
        raise SqlselError(
            f"{title} cannot select articles only by what they lack. Add a term that they must hold, "
            "or export the opposite query and subtract its counts from the totals."
        )
    return folded


def infix(query: Query, atom: Callable[[Query], str], operators: tuple[str, str, str]) -> str:
    """Write a folded query with the words for AND, OR and NOT. Parentheses leave no doubt of precedence."""
    and_, or_, not_ = operators

    def operand(part: Query) -> str:
        text = infix(part, atom, operators)
        return f"({text})" if isinstance(part, And | Or | Near) else text

    if isinstance(query, Or):
        return f" {or_} ".join(map(operand, nodes.alternatives(query)))
    if not isinstance(query, And):
        return atom(query)
    wanted, barred = split_negations(nodes.conjuncts(query))
    if barred:
        return f"{operand(nodes.all_of(wanted))} {not_} {operand(nodes.any_of(barred))}"
    return f" {and_} ".join(map(operand, wanted))


def proximity(near: Near, atom: Callable[[Query], str], operator: str, or_: str) -> str:
    """Write a NEAR for a system that takes a group of terms on each side."""
    left, right = (
        f"({f' {or_} '.join(map(atom, side.parts))})" if isinstance(side, Or) else atom(side)
        for side in (near.left, near.right)
    )
    return f"{left} {operator} {right}"
