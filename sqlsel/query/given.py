"""A query that a user passed, once it has been read and put in a corpus's lemmas."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Literal, get_args

from sqlsel.query.matrix import query_token
from sqlsel.query.nodes import Query, all_of, conjuncts

Luck = Literal["failed", "untested", "passed"]  # how a search did against its placebos, worst first


@dataclass(frozen=True)
class GivenQuery:
    name: str  # as the user gave it
    query: Query
    within: Query | None = None  # of a run's query, the part that its search could not change
    searched_until: date | None = None  # the last day seen by a search that it comes from
    luck: Luck | None = None  # of that search


def freed(query: Query, within: Query | None) -> Query:
    """Return a query less its fixed part."""
    if within is None:
        return query
    return all_of(part for part in conjuncts(query) if part not in conjuncts(within))


def tokens_named(terms: Iterable[GivenQuery]) -> tuple[str, ...]:
    """Return the tokens of some words and phrases, once each."""
    return tuple(dict.fromkeys(query_token(term.query) for term in terms))


def worst_luck(outcomes: Iterable[Luck | None]) -> Luck | None:
    return min(filter(None, outcomes), key=get_args(Luck).index, default=None)
