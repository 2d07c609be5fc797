"""From the corpus and the windows before the test to the counts that a search is given."""

from collections.abc import Iterable
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import cache
from itertools import repeat

import pandas as pd

from sqlsel.design.design import Design
from sqlsel.engines.coding import canonical
from sqlsel.engines.protocol import Engine
from sqlsel.engines.scope import Scope, Statements
from sqlsel.engines.sql import SqlEngine
from sqlsel.errors import SqlselError
from sqlsel.indices.counting import table_of
from sqlsel.indices.index import Index
from sqlsel.indices.kinds.attention import Attention
from sqlsel.indices.kinds.direction import Direction
from sqlsel.indices.part import Part
from sqlsel.periods import last_day
from sqlsel.query.matrix import SelectionMatrix
from sqlsel.search.candidates import vocabulary
from sqlsel.search.method import Found, Pick
from sqlsel.search.problem import TokenCounts, Topics
from sqlsel.search.settings import Candidates, Computing


class Space:
    """The candidate tokens and the periods of one search. The design's sample must hold no test window."""

    def __init__(self, design: Design, settings: Candidates, computing: Computing) -> None:
        self.design, self.settings, self.computing = design, settings, computing
        periods, frequency = design.sample.index_periods, design.settings.frequency
        self.first, self.last = periods[0], last_day(periods[-1], frequency)
        if design.within is not None:
            inside = design.count(design.confined(design.everything))
            if not inside.selected[inside.mask(self.first, self.last)].any():
                raise SqlselError(f"{design.within} selects no document before the test window. Widen it.")
        self._vocabulary = found = vocabulary(design, settings, self.first, self.last)
        self.tokens, self.nouns = found.tokens, found.nouns.tokens if found.nouns else ()

    def named(self, matrix: Iterable[Iterable[int]]) -> SelectionMatrix:
        return SelectionMatrix([self.tokens[token] for token in dimension] for dimension in matrix)

    def index(self, pick: Pick, half_life: float) -> Index:
        """A pick has the lists first, and last the topic's parts that add and that subtract."""
        kind = replace(self.design.kind, smooth=half_life)
        if not self.nouns:
            first, *others = pick
            return Index.of(kind, [self.named(matrix).query for matrix in (first, *filter(None, others))])
        *lists, adding, subtracting = pick
        named = zip(kind.shape.items(), lists, strict=False)
        parts = [Part(name, self.named(matrix).query, weight) for (name, weight), matrix in named if matrix]
        if bool(adding) != bool(subtracting):
            mentions = Part("query", self.named(adding or subtracting).query, 1 if adding else -1)
            return Index(Attention(smooth=half_life), (mentions,))
        if adding:
            sides, nouns = zip(
                *(divmod(column - len(self.tokens), len(self.nouns)) for column in adding[0]), strict=True
            )
            topic = SelectionMatrix([[self.nouns[noun] for noun in nouns]]).query
            adds, subtracts = reversed(kind.sides) if sides[0] else kind.sides
            parts += [Part.of(kind, adds, topic, 1), Part.of(kind, subtracts, topic, -1)]
        return Index(kind, tuple(parts))

    def indices(self, found: Found) -> list[Index]:
        """Return the pick and then each member as a whole index, with scales from this search's periods."""
        half_lives = found.half_lives or repeat(self.design.kind.smooth)
        return list(map(self.design.scaled, map(self.index, [found.pick, *found.members], half_lives)))

    def counts(self, tokens: tuple[str, ...] | None = None) -> TokenCounts:
        """Build the counts on all the tokens or some. The caller closes them."""
        design, frequency, tokens = self.design, self.design.settings.frequency, tokens or self.tokens
        kind, lexicon = design.kind, design.kind.scoring
        table = table_of(design.everything, design.store, kind.by_source)
        seen = table[self._is_seen(table["period"].dt.date)]
        corpus = replace(design.everything, kind=kind).tally(seen)
        sources = corpus.sources if kind.by_source else None
        said = Statements(self.nouns, kind.moves) if isinstance(kind, Direction) else Statements()
        weights, longest_wins = (lexicon.weights, not lexicon.phrases_add) if lexicon else (None, False)
        scope = Scope(tokens, corpus.periods, frequency, sources, design.within, weights, longest_wins, said)
        resources, found, topics = ExitStack(), self._vocabulary, None
        start, pinned = self.settings.start.dimensions if self.settings.start else (), self.settings.pinned
        if found.nouns:
            places = (
                tuple(map(self.nouns.index, one))
                for one in (sum(start, ()), pinned, found.subject, found.related)
            )
            topics, start, pinned = Topics(found.nouns, said, len(tokens), *places), (), ()

        def common() -> TokenCounts | None:
            is_all = found.common == tokens
            return None if is_all else resources.enter_context(closing(self.counts(found.common)))

        return TokenCounts(
            engine=self._engine(scope),
            regressor=design.regressor(corpus, kind, scope.score_unit),
            tokens=tokens,
            vectors=found.vectors,
            meaning=found.meaning,
            start=canonical(map(tokens.index, dimension) for dimension in start),
            pinned=frozenset(map(tokens.index, pinned)),
            cache_megabytes=self.computing.cache_megabytes / self.computing.thread_count,
            common=cache(common),
            resources=resources,
            topics=topics,
            settles=self.settings.settles,
        )

    def _is_seen(self, periods: pd.Series) -> pd.Series:
        """Mark the sample's periods, the base window, and the earlier ones that a change or a mean needs."""
        before = max(periods[periods < self.first], default=self.first)
        first = before if self.design.settings.of_index.is_change else self.first
        first = periods.min() if self.design.kind.smooth or "smooth" in self.settings.settles else first
        return periods.between(min(first, self.design.base[0]), self.last)

    def _engine(self, scope: Scope) -> Engine:
        if self.computing.engine == "spark":
            from sqlsel.spark.engine import SparkEngine

            return SparkEngine(self.design.store, scope, self.computing.spark)
        if self.computing.engine == "sql":
            return SqlEngine(self.design.store, scope)
        from sqlsel.engines.bitmap import BitmapEngine  # numba is slow to load

        return BitmapEngine(self.design.store, scope, self.computing.thread_count)
