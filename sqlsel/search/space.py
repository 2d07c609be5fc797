"""From the corpus and the windows before the test to the problem that a search is given."""

from collections.abc import Iterable
from datetime import date
from functools import cache

import numpy as np

from sqlsel.design.design import Design
from sqlsel.engines.bitmap import BitmapEngine
from sqlsel.engines.cache import CacheUse
from sqlsel.engines.coding import Matrix, canonical
from sqlsel.engines.protocol import Engine
from sqlsel.engines.scope import Scope
from sqlsel.engines.sql import SqlEngine
from sqlsel.errors import SqlselError, option
from sqlsel.indices.formulas import Array
from sqlsel.indices.kind import Kind
from sqlsel.indices.tally import Tally, tally
from sqlsel.periods import last_day
from sqlsel.query.given import tokens_named
from sqlsel.query.matrix import SelectionMatrix
from sqlsel.query.nodes import EVERYTHING
from sqlsel.search.problem import Problem
from sqlsel.search.settings import Candidates, Computing
from sqlsel.sqltext import literal, sql_file
from sqlsel.store.vocabulary import candidates

_VECTOR_DOCUMENTS = 20_000  # word vectors are learned from a sample of about this many


class Space:
    """The candidate tokens and the periods of one search. The design's sample must hold no test window."""

    def __init__(self, design: Design, settings: Candidates, computing: Computing) -> None:
        self.design, self.settings, self.computing, self.cache_use = design, settings, computing, CacheUse()
        periods, frequency = design.sample.index_periods, design.settings.frequency
        self.first, self.last = periods[0], last_day(periods[-1], frequency)
        if design.within is not None:
            inside = tally(design.store, design.within, frequency)
            if not inside.selected[inside.mask(self.first, self.last)].any():
                raise SqlselError(f"{design.within} selects no document before the test window. Widen it.")
        started = settings.start.tokens if settings.start else ()
        found = candidates(
            design.store,
            self.first,
            self.last,
            min_share=settings.min_share,
            max_share=settings.max_share,
            include=[*tokens_named(settings.include), *settings.pinned, *started],
            exclude=tokens_named(settings.exclude),
        )
        if not found:
            raise SqlselError(
                f"No token is in {settings.min_share:.1%} to {settings.max_share:.1%} of the documents "
                f"before the test window. Widen {option.min_share} and {option.max_share}, or name tokens "
                f"with {option.include}."
            )
        self.tokens = tuple(found)
        self._numbers = {token: at for at, token in enumerate(self.tokens)}
        self._cached_vectors = cache(self._vectors)

    def coded(self, matrix: SelectionMatrix | None) -> Matrix:
        return canonical(
            map(self._numbers.__getitem__, tokens) for tokens in (matrix.dimensions if matrix else ())
        )

    def named(self, matrix: Iterable[Iterable[int]]) -> SelectionMatrix:
        return SelectionMatrix([self.tokens[token] for token in dimension] for dimension in matrix)

    def weights(self, values: Array) -> dict[str, float]:
        return {token: value for token, value in zip(self.tokens, values.tolist(), strict=True) if value}

    def problem(self, kind: Kind) -> Problem:
        """Build the problem for a kind of index. The caller closes it."""
        design, frequency = self.design, self.design.settings.frequency
        corpus = self._seen(tally(design.store, EVERYTHING, frequency, kind.by_source))
        sources = corpus.sources if kind.by_source else None
        scope = Scope(self.tokens, corpus.periods, frequency, sources, design.within, kind.weights)
        return Problem(
            engine=self._engine(scope),
            regressor=design.regressor(corpus, kind, scope.score_unit),
            tokens=self.tokens,
            target=design.sample.target,
            controls=design.sample.design,
            training=design.sample.training,
            vectors=self._cached_vectors,
            sign=design.settings.sign,
            start=self.coded(self.settings.start),
            pinned=frozenset(self._numbers[token] for token in self.settings.pinned),
            cache_megabytes=self.computing.cache_megabytes / self.computing.thread_count,
            cache_use=self.cache_use,
        )

    def _vectors(self, path: str | None) -> Array:
        """Read word vectors, or learn them from the documents that the search may see."""
        from scipy import sparse

        from sqlsel.text.vectors import learn_vectors, read_vectors

        if path is not None:
            return read_vectors(path, self.tokens)
        sql = sql_file("engines/vector_sample").format(
            first=literal(self.first),
            last=literal(self.last),
            documents=_VECTOR_DOCUMENTS,
            tokens=", ".join(f"({literal(token)}, {at})" for token, at in self._numbers.items()),
        )
        rows, columns = self.design.store.connection.execute(sql).fetchnumpy().values()
        shape = (int(rows.max(initial=0)) + 1, len(self.tokens))
        return learn_vectors(
            sparse.csr_matrix((np.ones(len(rows), np.float32), (rows, columns)), shape=shape)
        )

    def _seen(self, corpus: Tally) -> Tally:
        """Keep the sample's periods, the one before for differences, and the base window."""
        before = max((period for period in corpus.periods if period < self.first), default=self.first)
        first: date = before if self.design.settings.index_transform.endswith("diff") else self.first
        kept = corpus.mask(min(first, self.design.base[0]), self.last)
        periods = tuple(period for period, keep in zip(corpus.periods, kept, strict=True) if keep)
        return Tally(periods, corpus.sources, corpus.selected[kept], corpus.totals[kept])

    def _engine(self, scope: Scope) -> Engine:
        if self.computing.engine == "spark":
            from sqlsel.spark.engine import SparkEngine

            return SparkEngine(self.design.store, scope, self.computing.spark)
        if self.computing.engine == "sql":
            return SqlEngine(self.design.store, scope)
        return BitmapEngine(self.design.store, scope, self.computing.thread_count)
