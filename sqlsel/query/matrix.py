"""The selection matrix: a document is selected if it holds a token of every dimension."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

from sqlsel.errors import SqlselError
from sqlsel.query import nodes
from sqlsel.query.nodes import EVERYTHING, Leaf, Query, Term
from sqlsel.query.parser import parse
from sqlsel.query.words import split_words


@dataclass(frozen=True, init=False, repr=False)
class SelectionMatrix:
    """An AND of ORs of tokens, in canonical order. With no dimensions it selects every document.

    >>> print(SelectionMatrix([["wage", "salary", "wage"], [], ["interest_rate"]]))
    "interest rate" AND (salary OR wage)
    """

    dimensions: tuple[tuple[str, ...], ...]

    def __init__(self, dimensions: Iterable[Iterable[str]]) -> None:
        distinct = set()
        for dimension in dimensions:
            if isinstance(dimension, str):  # it would be taken letter by letter
                raise SqlselError('A selection matrix is a list of lists of tokens: [["a", "b"], ["c"]].')
            distinct.add(tuple(sorted(set(map(str, dimension)))))
        object.__setattr__(self, "dimensions", tuple(sorted(distinct - {()})))

    @classmethod
    def parse(cls, text: str) -> "SelectionMatrix":
        matrix = cls.from_query(parse(text))
        if matrix is None:
            raise SqlselError(
                f"{text} is not a selection matrix. Write groups of terms joined by AND, with only OR "
                "inside a group: (economic OR economy) AND uncertainty."
            )
        return matrix

    @classmethod
    def from_query(cls, query: Query) -> "SelectionMatrix | None":
        """Return the matrix that says the same, or None unless the query is an AND of ORs of terms."""
        dimensions = []
        for group in nodes.conjuncts(query) if query != EVERYTHING else ():
            parts = nodes.alternatives(group)
            tokens = [query_token(part) for part in parts if isinstance(part, Leaf)]
            if len(tokens) < len(parts):
                return None
            dimensions.append(tokens)
        return cls(dimensions)

    @property
    def tokens(self) -> tuple[str, ...]:
        """The distinct tokens, sorted."""
        return tuple(sorted({token for dimension in self.dimensions for token in dimension}))

    @property
    def query(self) -> Query:
        return nodes.all_of(nodes.any_of(map(token_query, dimension)) for dimension in self.dimensions)

    def without(self, *tokens: str) -> "SelectionMatrix":
        return SelectionMatrix(set(dimension).difference(tokens) for dimension in self.dimensions)

    def __str__(self) -> str:
        return str(self.query)

    def __repr__(self) -> str:
        return f"SelectionMatrix({[list(dimension) for dimension in self.dimensions]})"

    def _repr_html_(self) -> str:
        return self.query._repr_html_()


def query_token(leaf: Query) -> str:
    """Name a term as a matrix does: `stock_market`, or its printed text if it is no plain word or phrase."""
    return leaf.token if isinstance(leaf, Term) and leaf.plain else str(leaf)


def token_query(token: str) -> Query:
    """Undo `query_token`."""
    if token.startswith(("=", "/")) or nodes.has_wildcard(token):
        with suppress(SqlselError):
            leaf = parse(token)
            if isinstance(leaf, Leaf) and query_token(leaf) == token:
                return leaf
    if not (words := split_words(token, keep="*?")):
        raise SqlselError(f"The token {token!r} holds no letter or digit, so no document can hold it.")
    return Term(tuple(words))


def typed_term(entry: str) -> Query:
    """Read an entry of a user's list as one word or phrase, even if it is spelled like an operator."""
    if entry.startswith(("=", "/")):
        return token_query(entry)
    return Term(tuple(split_words(entry, keep="*?")), written=entry)
