"""The Spark engine: bitmap blocks on the executors, and one job for a whole generation."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any
from uuid import uuid4

import numpy as np
import pyarrow as pa

from sqlsel.engines.coding import Population
from sqlsel.engines.protocol import Counts, Opening
from sqlsel.engines.scope import Scope
from sqlsel.spark import blocks
from sqlsel.spark.blocks import Plan, Request
from sqlsel.spark.merging import Merger
from sqlsel.spark.session import explained, spark_session
from sqlsel.spark.sql import SparkSql
from sqlsel.store.store import Store

_BLOCK_DOCUMENTS = 2_000_000  # at most: about 1 GB with 2,000 tokens
_BATCH_ROWS = 1_000_000
_TASK_BYTES = 8_000_000  # of pieces that the driver sends in one task
_JOB_COUNTS = 30_000_000  # integers that one job returns, which must stay under the driver's limit


class SparkEngine:
    """`spark` is a SparkSession, a master URL or None. The session outlives the engine."""

    def __init__(self, store: Store, scope: Scope, spark: Any = None) -> None:
        self._scope = scope
        read = _read_parquet if store.is_parquet else _read_duckdb
        with explained():
            self._plan, pieces = read(store, scope, spark)
            # After a shuffle, a task no longer carries its input, and a lost block can be built again alone.
            self._built = (
                pieces.map(lambda piece: ((piece[0], piece[1]), bytes(piece[2])))
                .repartitionAndSortWithinPartitions(self._plan.blocks, lambda key: key[0])
                .mapPartitions(partial(blocks.build, self._plan))
            )
            # Spark sends a task to the executor that has its cached handle, and with it the block's files.
            self._handles = self._built.map(lambda handle: handle).cache()
            self._height = sum(self._handles.map(lambda handle: len(handle.rows)).collect())
        self._ask = Merger(self._answer)

    def counts(self, population: Population) -> Counts:
        step = max(1, _JOB_COUNTS // max(1, self._height))
        parts = [population[at : at + step] for at in range(0, max(1, len(population)), step)]
        return np.hstack(self._ask(parts))

    def refills(self, openings: Sequence[Opening]) -> Iterator[Counts]:
        return iter(self._ask(openings))

    def close(self) -> None:
        with suppress(Exception):  # Spark may be gone, and then so are the blocks
            self._handles.foreach(partial(blocks.remove, self._plan))
            self._handles.unpersist()

    def _answer(self, requests: list[Request]) -> list[Counts]:
        """Answer in as few jobs as the size of their results allows."""
        jobs: list[list[Request]] = []
        room = 0
        for request in requests:
            size = self._height * self._columns(request)
            if not jobs or size > room:
                jobs.append([])
                room = _JOB_COUNTS
            jobs[-1].append(request)
            room -= size
        with explained():
            return [counts for job in jobs for counts in self._job(job)]

    def _job(self, requests: list[Request]) -> list[Counts]:
        count = partial(blocks.answer, self._plan, requests)
        answers = self._handles.mapPartitions(count).collect()
        if strayed := [number for number, _, tables in answers if tables is None]:
            # These tasks ran away from their blocks. They build them where they run next.
            answers += self._built.context.runJob(self._built, count, strayed)
        kind = np.int64 if self._plan.scored else np.int32
        totals = [np.zeros((self._scope.rows, self._columns(request)), kind) for request in requests]
        for _, rows, tables in answers:
            for total, table in zip(totals, tables or (), strict=False):
                total[rows] += table
        return totals

    def _columns(self, request: Request) -> int:
        return self._scope.width + 1 if isinstance(request, Opening) else len(request)


def _extent_sql(documents: str) -> str:
    return f"SELECT coalesce(min(doc), 0), coalesce(max(doc), 0), count(*) FROM ({documents}) AS scoped"


def _plan(scope: Scope, cores: int, first: int, last: int, documents: int) -> Plan:
    count = max(cores, -(-documents // _BLOCK_DOCUMENTS))
    width, scored = (last - first) // count + 1, scope.weights is not None
    return Plan(f"sqlsel-{uuid4().hex}", first, width, count, scope.cells, scope.width, scored)


def _read_duckdb(store: Store, scope: Scope, spark: Any) -> tuple[Plan, Any]:
    """Only the driver can read a DuckDB file, so it cuts the pieces and sends them out."""
    context, documents = spark_session(spark).sparkContext, scope.documents_sql(store)
    [extent] = store.connection.execute(_extent_sql(documents)).fetchall()
    plan = _plan(scope, context.defaultParallelism, *extent)
    pieces = [
        piece
        for kind, sql in ((blocks.DOCUMENTS, documents), (blocks.POSTINGS, scope.postings_sql(store)))
        for batch in store.connection.sql(sql).to_arrow_reader(_BATCH_ROWS)
        for piece in blocks.cut(plan, kind, batch)
    ]
    return plan, context.parallelize(pieces, sum(len(piece[2]) for piece in pieces) // _TASK_BYTES + 1)


def _read_parquet(store: Store, scope: Scope, spark: Any) -> tuple[Plan, Any]:
    """The executors read the store's files and cut the pieces themselves."""
    tables, documents = SparkSql(store, spark), scope.documents_sql(store)
    tables.session.conf.set("spark.sql.execution.arrow.maxRecordsPerBatch", _BATCH_ROWS)
    extent = tables.frame(_extent_sql(documents)).first()
    plan = _plan(scope, tables.session.sparkContext.defaultParallelism, *extent)
    first, second = (
        tables.frame(sql).mapInArrow(partial(_cut_batches, plan, kind), "block long, kind long, rows binary")
        for kind, sql in ((blocks.DOCUMENTS, documents), (blocks.POSTINGS, scope.postings_sql(store)))
    )
    return plan, first.union(second).rdd


def _cut_batches(plan: Plan, kind: int, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    for batch in batches:
        if pieces := list(blocks.cut(plan, kind, batch)):
            yield pa.record_batch(list(map(list, zip(*pieces, strict=True))), ["block", "kind", "rows"])
