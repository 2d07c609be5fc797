"""One part of an index: a named query with a weight."""

from typing import NamedTuple

from sqlsel.indices.kind import Kind
from sqlsel.query.nodes import Near, Query, Says, children, conjuncts, leaves


class Part(NamedTuple):
    name: str
    query: Query
    weight: float = 1
    topic: Query | None = None  # what the query is built around, where the kind adds words of its own

    @classmethod
    def of(cls, kind: Kind, name: str, query: Query, weight: float) -> "Part":
        """Where the kind builds this part around a topic, `query` is that topic."""
        if name in kind.sides:
            return cls(name, kind.around(name, query), weight, query)
        return cls(name, query, weight)

    @property
    def move(self) -> Says | Near | None:
        """The condition that the topic rises or falls. In a NEAR, the topic is on the left."""
        terms = set(leaves(self.topic)) if self.topic else None
        moves = (one for one in conjuncts(self.query) if isinstance(one, Says | Near))
        return next((move for move in moves if set(leaves(children(move)[0])) == terms), None)
