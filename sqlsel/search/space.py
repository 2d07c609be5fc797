"""From the corpus and the windows before the test to the counts that a search is given."""

from collections.abc import Iterable
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import cache

import pandas as pd

from sqlsel.design.design import Design
from sqlsel.engines.cache import CacheUse
from sqlsel.engines.coding import canonical
from sqlsel.engines.protocol import Engine
from sqlsel.engines.scope import Scope
from sqlsel.engines.sql import SqlEngine
from sqlsel.errors import SqlselError, option
from sqlsel.indices.formulas import Array
from sqlsel.indices.index import Index
from sqlsel.indices.kind import Kind
from sqlsel.indices.tally import Tally
from sqlsel.periods import last_day
from sqlsel.query.given import tokens_named
from sqlsel.query.matrix import SelectionMatrix
from sqlsel.query.nodes import EVERYTHING
from sqlsel.search.method import Pick
from sqlsel.search.problem import TokenCounts
from sqlsel.search.settings import COMMON, Candidates, Computing
from sqlsel.search.words import Words
from sqlsel.store.vocabulary import token_shares

_FLOOR = 0.5  # documents a period
_MOST = 3000  # candidates under that floor, the commonest: each costs a bit for every document
_FEWEST_COMMON = 500  # for the guided search, where headlines leave few at the usual share


class Space:
    """The candidate tokens and the periods of one search. The design's sample must hold no test window."""

    def __init__(self, design: Design, settings: Candidates, computing: Computing) -> None:
        self.design, self.settings, self.computing, self.cache_use = design, settings, computing, CacheUse()
        periods, frequency = design.sample.index_periods, design.settings.frequency
        self.first, self.last = periods[0], last_day(periods[-1], frequency)
        if design.within is not None:
            inside = design.confined(Index.share(EVERYTHING)).count(design.store, frequency)
            if not inside.selected[inside.mask(self.first, self.last)].any():
                raise SqlselError(f"{design.within} selects no document before the test window. Widen it.")
        self.tokens, self._common = self._candidates()
        words = Words(design.store, self.first, self.last, self.tokens, tokens_named(settings.include))
        self._vectors, self._meaning = cache(words.vectors), cache(words.meaning)

    def named(self, matrix: Iterable[Iterable[int]]) -> SelectionMatrix:
        return SelectionMatrix([self.tokens[token] for token in dimension] for dimension in matrix)

    def index(self, pick: Pick, kind: Kind) -> Index:
        first, *others = pick
        return Index.of(kind, [self.named(matrix).query for matrix in (first, *filter(None, others))])

    def weights(self, values: Array) -> dict[str, float]:
        return {token: value for token, value in zip(self.tokens, values.tolist(), strict=True) if value}

    def counts(self, kind: Kind, tokens: tuple[str, ...] | None = None) -> TokenCounts:
        """Build the counts for a kind of index, on all the tokens or some. The caller closes them."""
        design, frequency, tokens = self.design, self.design.settings.frequency, tokens or self.tokens
        everything = replace(Index.share(EVERYTHING), filter=design.filter)
        table = everything.table(design.store, frequency, kind.by_source)
        corpus = Tally.from_table(table[self._is_seen(table["period"].dt.date)], everything.columns)
        sources = corpus.sources if kind.by_source else None
        scope = Scope(
            tokens, corpus.periods, frequency, sources, design.within, kind.weights, kind.longest_wins
        )
        resources, start = ExitStack(), self.settings.start.dimensions if self.settings.start else ()

        def common() -> TokenCounts | None:
            is_all = self._common == tokens
            return None if is_all else resources.enter_context(closing(self.counts(kind, self._common)))

        return TokenCounts(
            engine=self._engine(scope),
            regressor=design.regressor(corpus, kind, scope.score_unit),
            tokens=tokens,
            vectors=self._vectors,
            meaning=self._meaning,
            start=canonical(map(tokens.index, dimension) for dimension in start),
            pinned=frozenset(map(tokens.index, self.settings.pinned)),
            cache_megabytes=self.computing.cache_megabytes / self.computing.thread_count,
            cache_use=self.cache_use,
            common=cache(common),
            resources=resources,
        )

    def _candidates(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """Return the candidates, sorted, and those of them that are common enough to be fitted together."""
        settings, store = self.settings, self.design.store
        floor = settings.min_share
        if floor is None:
            documents = sum(
                n for day, n in store.documents_by_day().items() if self.first <= day <= self.last
            )
            floor = min(_FLOOR * len(self.design.sample.periods) / documents, COMMON)
        shares = token_shares(store, self.first, self.last, floor, settings.max_share)
        every = common = list(shares)
        if settings.min_share is None:
            usual = sum(share >= COMMON for share in shares.values())
            every, common = every[: max(usual, _MOST)], every[: max(usual, _FEWEST_COMMON)]
        start = settings.start.tokens if settings.start else ()
        named = {*tokens_named(settings.include), *settings.pinned, *start}
        barred = set(tokens_named(settings.exclude))
        if not {*every, *named} - barred:
            raise SqlselError(
                f"No token is in {floor:.1%} to {settings.max_share:.1%} of the documents "
                f"before the test window. Widen {option.min_share} and {option.max_share}, or name tokens "
                f"with {option.include}."
            )
        return tuple(sorted({*every, *named} - barred)), tuple(sorted({*common, *named} - barred))

    def _is_seen(self, periods: pd.Series) -> pd.Series:
        """Mark the sample's periods, the one before for differences, and the base window."""
        before = max(periods[periods < self.first], default=self.first)
        first = before if self.design.settings.of_index.is_change else self.first
        return periods.between(min(first, self.design.base[0]), self.last)

    def _engine(self, scope: Scope) -> Engine:
        if self.computing.engine == "spark":
            from sqlsel.spark.engine import SparkEngine

            return SparkEngine(self.design.store, scope, self.computing.spark)
        if self.computing.engine == "sql":
            return SqlEngine(self.design.store, scope)
        from sqlsel.engines.bitmap import BitmapEngine  # numba is slow to load

        return BitmapEngine(self.design.store, scope, self.computing.thread_count)
