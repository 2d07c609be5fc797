"""A query that a user passed, once it has been read and put in a corpus's lemmas."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from sqlsel.query.matrix import query_token
from sqlsel.query.nodes import Query, all_of, conjuncts


@dataclass(frozen=True)
class GivenQuery:
    name: str  # as the user gave it
    query: Query
    within: Query | None = None  # of a run's query, the part that its search could not change
    searched_until: date | None = None  # the last period seen by a search that it comes from

    @property
    def free(self) -> Query:
        """The query less its fixed part."""
        if self.within is None:
            return self.query
        return all_of(part for part in conjuncts(self.query) if part not in conjuncts(self.within))


def tokens_named(terms: Iterable[GivenQuery]) -> tuple[str, ...]:
    """Return the tokens of some words and phrases, once each."""
    return tuple(dict.fromkeys(query_token(term.query) for term in terms))
