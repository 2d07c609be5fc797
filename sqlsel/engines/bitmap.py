"""The bitmap engine: the long table in memory, one bit for each document and token."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from threading import Lock

import numpy as np

from sqlsel.compiler.statements import remember
from sqlsel.engines.block import Block
from sqlsel.engines.coding import Population
from sqlsel.engines.protocol import Counts, Opening
from sqlsel.engines.scope import Scope
from sqlsel.engines.statements import in_batches
from sqlsel.store.cache import cached
from sqlsel.store.store import Store

_BATCH_ROWS = 1_000_000
_WORDS_WORTH_THREADS = 1_000_000  # below this, waking a thread costs more than it saves


class BitmapEngine:
    def __init__(self, store: Store, scope: Scope, threads: int = 1) -> None:
        if scope.said.topics:
            with store.frugal(0.5):
                remember(store, scope.said.terms, scope.said.moves, in_batches)
        listed, postings = scope.documents_sql(store), scope.postings_sql(store)
        documents = store.connection.execute(f"{listed} ORDER BY d.doc").fetchnumpy()  # so that bits repeat
        docs, cells = (np.asarray(documents[name]) for name in ("doc", "cell"))
        scores = None if scope.weights is None else np.asarray(documents["score"])
        self.block = Block(docs, cells, scores, (), (scope.cells, scope.width))

        def fill() -> dict[str, np.ndarray]:
            batches = store.connection.sql(postings).to_arrow_reader(_BATCH_ROWS)
            self.block.add(docs, cells, ((one["doc"].to_numpy(), one["token"].to_numpy()) for one in batches))
            return {"bits": self.block.bits}

        with store.frugal():  # at its end DuckDB gives back its memory, which the search needs
            self.block.bits = cached(store, f"{scope.width} {listed} {postings}", fill)["bits"]
        self._pool = ThreadPoolExecutor(max(threads - 1, 1))
        self._helpers = [self._pool.submit] * (threads - 1)
        self._lock = Lock()

    def counts(self, population: Population) -> Counts:
        is_large = population.size * len(self.block.present) >= _WORDS_WORTH_THREADS
        return self.block.counts(population, self._helpers * is_large)

    def refills(self, openings: Sequence[Opening]) -> Iterator[Counts]:
        with self._lock:  # so that searches on several threads build it once
            _ = self.block.by_document
        return map(self.block.refill, openings)

    def close(self) -> None:
        self._pool.shutdown()
