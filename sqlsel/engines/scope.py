"""The documents and tokens that an engine is built on, and the SQL that gathers them from a store."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from sqlsel.compiler.compile import selection_sql, spans_sql
from sqlsel.compiler.matching import spans_within
from sqlsel.compiler.scores import scores_sql
from sqlsel.periods import Frequency, last_day
from sqlsel.query.matrix import token_query
from sqlsel.query.nodes import Near, Query, Term
from sqlsel.sqltext import literal, sql_file
from sqlsel.store.store import Store

# Scores are summed as integers, so that the order of summing cannot make two engines differ.
_LARGEST_WEIGHT = 1 << 24


class Proximity(NamedTuple):
    """Further tokens: for each group of terms in turn, each topic near one of them."""

    topics: tuple[str, ...] = ()
    groups: tuple[Query, ...] = ()
    distance: int = 0

    def columns(self, group: int, topics: Iterable[int], first: int = 0) -> tuple[int, ...]:
        """Number some topics near one group. `first` is the number of plain tokens, which come before."""
        return tuple(first + group * len(self.topics) + topic for topic in topics)

    def selects(self, store: Store, first: int) -> Iterator[str]:
        """Select `doc, token`, with repeats. All the plain words are one join."""
        words = {at: one for at, one in enumerate(self.topics) if _is_word(token_query(one))}
        if words:
            spans = (
                f"SELECT *, {self.columns(number, [0], first)[0]} AS first_number "
                f"FROM ({spans_sql(store, group)}) AS spans"
                for number, group in enumerate(self.groups)
            )
            yield sql_file("engines/near_postings").format(
                tokens=", ".join(f"({literal(word)}, {at})" for at, word in words.items()),
                spans="\nUNION ALL\n".join(spans),
                within=spans_within(self.distance),
            )
        for at in (at for at in range(len(self.topics)) if at not in words):
            for number, group in enumerate(self.groups):
                near = selection_sql(store, Near(token_query(self.topics[at]), group, self.distance))
                yield f"SELECT doc, {self.columns(number, [at], first)[0]} AS token FROM ({near}) AS found"


def _is_word(term: Query) -> bool:
    return isinstance(term, Term) and term.plain and len(term.words) == 1


@dataclass(frozen=True)
class Scope:
    """A cell is a period, or with `sources` a period and a source, numbered period by period."""

    tokens: tuple[str, ...]
    periods: tuple[date, ...]
    frequency: Frequency = "month"
    sources: tuple[str, ...] | None = None
    within: Query | None = None  # documents outside it are never selected
    weights: Mapping[str, float] | None = None
    longest_wins: bool = False
    near: Proximity = field(default_factory=Proximity)

    @property
    def width(self) -> int:
        """How many tokens an engine knows."""
        return len(self.tokens) + len(self.near.topics) * len(self.near.groups)

    @property
    def cells(self) -> int:
        return len(self.periods) * len(self.sources or ("",))

    @property
    def rows(self) -> int:
        """The height of the counts that an engine returns."""
        return self.cells * (1 if self.weights is None else 2)

    @property
    def score_unit(self) -> float:
        """The score that an engine's integer 1 stands for."""
        return (max(map(abs, (self.weights or {}).values()), default=0.0) or 1.0) / _LARGEST_WEIGHT

    def documents_sql(self, store: Store) -> str:
        """Select `doc, cell, score` for each document in the scope."""
        stride = len(self.sources or ("",))
        periods = (f"(DATE '{day}', {at * stride})" for at, day in enumerate(self.periods))
        joins, cell, score = [], "first_cell", "0"
        if self.sources is not None:
            sources = ", ".join(f"({literal(name)}, {at})" for at, name in enumerate(self.sources))
            joins.append(f"JOIN (VALUES {sources}) AS s(name, number) ON s.name = coalesce(d.source, '')")
            cell = "first_cell + s.number"
        if self.weights is not None:
            whole = {token: round(weight / self.score_unit) for token, weight in self.weights.items()}
            scores = scores_sql(store, whole, longest=self.longest_wins)
            joins.append(f"LEFT JOIN ({scores}) AS scored ON scored.doc = d.doc")
            score = "coalesce(scored.score, 0)"
        if self.within is not None:
            joins.append(f"SEMI JOIN ({selection_sql(store, self.within)}) AS inside ON inside.doc = d.doc")
        return sql_file("engines/scope_documents").format(
            cell=cell,
            score=score,
            periods=", ".join(periods),
            frequency=self.frequency,
            joins="\n".join(joins),
        )

    def postings_sql(self, store: Store) -> str:
        """Select `doc, token`, with tokens by position. Documents outside the scope may be among them."""
        stored = {token for (token,) in store.connection.execute("SELECT token FROM vocabulary").fetchall()}
        listed = [f"({literal(token)}, {at})" for at, token in enumerate(self.tokens) if token in stored]
        parts = [
            f"SELECT doc, {at} AS token FROM ({selection_sql(store, token_query(token))}) AS phrase"
            for at, token in enumerate(self.tokens)
            if token not in stored
        ]
        if listed:
            first, last = self.periods[0].replace(day=1), last_day(self.periods[-1], self.frequency)
            template = sql_file("engines/scope_postings")
            parts.append(template.format(tokens=", ".join(listed), first=first, last=last))
        return "\nUNION ALL\n".join([*parts, *self.near.selects(store, len(self.tokens))])
