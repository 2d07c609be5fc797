"""The documents and tokens that an engine is built on, and the SQL that gathers them from a store."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from sqlsel.compiler.compile import selection_sql
from sqlsel.compiler.scores import scores_sql
from sqlsel.compiler.statements import kept_sql
from sqlsel.periods import Frequency, last_day
from sqlsel.query.matrix import token_query
from sqlsel.query.nodes import Leaf, Moves, Query, any_of, leaves
from sqlsel.sqltext import literal, sql_file
from sqlsel.store.store import Store

# Scores are summed as integers, so that the order of summing cannot make two engines differ.
_LARGEST_WEIGHT = 1 << 24


class Statements(NamedTuple):
    """Further tokens: each topic said to rise, and then each said to fall."""

    topics: tuple[str, ...] = ()
    moves: Moves = Moves()

    def columns(self, side: int, topics: Iterable[int], first: int = 0) -> tuple[int, ...]:
        """Number some topics on side 0 or 1. `first` is the number of plain tokens, which come before."""
        return tuple(first + side * len(self.topics) + topic for topic in topics)

    @property
    def terms(self) -> tuple[Leaf, ...]:
        return leaves(any_of(map(token_query, self.topics)))

    def postings_sql(self, store: Store, first: int) -> str:
        """Select `doc, token`, with repeats."""
        terms = self.terms
        return (
            f"SELECT doc, CAST({first} + label + CASE WHEN sign = 1 THEN 0 ELSE {len(terms)} END AS INTEGER) "
            f"AS token FROM ({kept_sql(store, terms, self.moves)}) AS said"
        )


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
    said: Statements = field(default_factory=Statements)

    @property
    def width(self) -> int:
        """How many tokens an engine knows."""
        return len(self.tokens) + 2 * len(self.said.topics)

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
        if self.said.topics:
            parts.append(self.said.postings_sql(store, len(self.tokens)))
        return "\nUNION ALL\n".join(parts)
