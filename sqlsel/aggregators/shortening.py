"""A spelled query, cut to a system's limit by the terms whose loss changes its selection least."""

import heapq
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import reduce
from operator import and_, or_
from typing import NamedTuple

from sqlsel.aggregators.postings import Postings
from sqlsel.query.nodes import And, Near, Not, Or, Query, Term, all_of, any_of, children

_FAN = 12  # children of one node, so that a long list is quick to recount


class Shortened(NamedTuple):
    query: Query
    dropped: list[Term]
    shared: int  # documents that both the whole and the shortened query select
    either: int


@dataclass(eq=False)
class _Node:
    """A part of the query. `value` has a bit for each document that it selects, and is None once dropped."""

    query: Query
    parent: "_Node | None"
    parts: list["_Node"] = field(default_factory=list)
    value: int | None = 0
    near: "_Node | None" = None  # the NEAR of which a term is a side

    def up(self) -> Iterator["_Node"]:
        node: _Node | None = self
        while node := node and node.parent:
            yield node

    def leaves(self) -> Iterator["_Node"]:
        if self.value is not None:
            yield from (leaf for part in self.parts for leaf in part.leaves()) if self.parts else [self]


def shorten(
    query: Query, postings: Postings, fits: Callable[[Query], bool], size: Callable[[Term], int], pairs: bool
) -> Shortened | None:
    """Drop terms one by one, each time the cheapest for the room that it frees, until the query fits.

    `pairs` says that the system writes a NEAR as every pair of terms. None means that nothing fits.
    """
    order = list(_Tree(query, postings).drops(size, pairs))

    def cut(count: int) -> "_Tree":
        return _Tree(query, postings, set(order[:count]))

    count = bisect_left(range(len(order) + 1), True, key=lambda count: fits(cut(count).query()))
    if count > len(order):
        return None
    whole, short = cut(0), cut(count)
    kept = {leaf.query for leaf in short.root.leaves()}
    dropped = [leaf.query for leaf in whole.leaves if isinstance(leaf.query, Term) and leaf.query not in kept]
    ours, theirs = whole.root.value or 0, short.root.value or 0
    return Shortened(short.query(), dropped, (ours & theirs).bit_count(), (ours | theirs).bit_count())


class _Tree:
    def __init__(self, query: Query, postings: Postings, gone: set[int] | None = None) -> None:
        self._postings, self._gone = postings, gone or set()
        self.leaves: list[_Node] = []
        self.root = self._grow(query, None, None)
        self._whole = self.root.value or 0

    def _grow(self, query: Query, parent: _Node | None, near: _Node | None) -> _Node:
        node, parts = _Node(query, parent, near=near), children(query)
        if isinstance(query, Or) and len(parts) > _FAN:
            step = -(-len(parts) // _FAN)
            parts = tuple(Or(parts[at : at + step]) for at in range(0, len(parts), step))
        node.parts = [self._grow(part, node, node if isinstance(query, Near) else near) for part in parts]
        if parts:
            node.value = self._count(node)
        else:
            node.value = None if len(self.leaves) in self._gone else self._postings.of(query)
            self.leaves.append(node)
        return node

    def _count(self, node: _Node) -> int | None:
        values = [part.value for part in node.parts if part.value is not None]
        match node.query:
            case Not():
                return self._postings.everything & ~values[0] if values else None
            case Near() if len(values) == 2:
                left, right = ({leaf.query for leaf in side.leaves()} for side in node.parts)
                return self._postings.near(node.query, left, right)
            case Near():
                return None
            case And() if all(
                isinstance(p.query, Not) for p in node.parts if p.value is not None
            ) and not all(isinstance(p.query, Not) for p in node.parts):
                return None  # what it bars means nothing without what it wants
        return reduce(and_ if isinstance(node.query, And) else or_, values) if values else None

    def query(self, node: _Node | None = None) -> Query:
        node = node or self.root
        parts = [self.query(part) for part in node.parts if part.value is not None]
        match node.query:
            case Not():
                return Not(parts[0])
            case Near(distance=distance):
                return Near(parts[0], parts[1], distance)
            case And() | Or():
                return (all_of if isinstance(node.query, And) else any_of)(parts)
        return node.query

    def _drop(self, leaf: _Node) -> list[tuple[_Node, int | None]]:
        """Drop a term, and return the values that would undo it."""
        before, leaf.value = [(leaf, leaf.value)], None
        for node in leaf.up():
            before.append((node, node.value))
            node.value = self._count(node)
        return before

    def drops(self, size: Callable[[Term], int], pairs: bool) -> Iterator[int]:
        """Yield the terms' numbers in the order of dropping. A cost is checked again in its turn."""
        forms = Counter(leaf.query.typed for leaf in self.leaves if isinstance(leaf.query, Term))

        def cost(leaf: _Node) -> tuple[bool, float, bool, float] | None:
            if not isinstance(term := leaf.query, Term) or any(node.value is None for node in leaf.up()):
                return None
            room, held, overlap = size(term), (leaf.value or 0).bit_count(), self._overlap()
            if pairs and leaf.near:
                other = next(side for side in leaf.near.parts if side is not leaf and side not in leaf.up())
                room *= 2 * len(list(other.leaves()))
            before = self._drop(leaf)
            loss, is_empty = overlap - self._overlap(), self.root.value is None
            # To lose a whole side of an AND changes what a query means, however little this corpus shows it.
            widens = any(
                node.value is None
                and not isinstance(node.query, Not)
                and node.parent
                and isinstance(node.parent.query, And)
                and node.parent.value is not None
                for node, _ in before
            )
            for node, value in before:
                node.value = value
            is_spare = forms[term.typed] > 1 and term.words != term.typed and not held
            return None if is_empty else (widens, loss / room, not is_spare, (held + 1) / room)

        queue = [(first, -at) for at, leaf in enumerate(self.leaves) if (first := cost(leaf))]
        heapq.heapify(queue)
        while queue:
            _, place = heapq.heappop(queue)
            leaf = self.leaves[-place]
            if (now := cost(leaf)) and queue and now > queue[0][0]:
                heapq.heappush(queue, (now, place))
            elif now:
                self._drop(leaf)
                yield -place

    def _overlap(self) -> float:
        now = self.root.value or 0
        return (now & self._whole).bit_count() / either if (either := (now | self._whole).bit_count()) else 1
