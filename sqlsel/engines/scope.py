"""The documents and tokens that an engine is built on, and the SQL that gathers them from a store."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from sqlsel.compiler.compile import selection_sql
from sqlsel.compiler.scores import scores_sql
from sqlsel.periods import Frequency, last_day
from sqlsel.query.matrix import token_query
from sqlsel.query.nodes import Query
from sqlsel.sqltext import literal, sql_file
from sqlsel.store.store import Store

# Scores are summed as integers, so that the order of summing cannot make two engines differ.
_LARGEST_WEIGHT = 1 << 24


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
        return "\nUNION ALL\n".join(parts)
