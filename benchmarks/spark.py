"""The rates from which benchmarks/README.md calculates, on a local cluster of two executors.

Usage: python -m benchmarks.spark [WORDS]

Processor time is that of this process and all below it: Spark's driver, executors and Python workers.
It is read from /proc, so this runs on Linux only.
"""

import os
import sys
import tempfile
import time
import warnings
from contextlib import closing, suppress
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

import sqlsel
from benchmarks import topics
from benchmarks.ingest import generate
from benchmarks.measuring import header, show
from sqlsel.engines.bitmap import BitmapEngine
from sqlsel.engines.coding import canonical, encode
from sqlsel.engines.protocol import Opening
from sqlsel.engines.scope import Scope
from sqlsel.spark.engine import SparkEngine
from sqlsel.spark.session import spark_session

MASTER = "local-cluster[2,1,2048]"
SMALL_WORDS = 500_000
TICKS = {}  # by process, and kept when it ends: Spark stops Python workers that are idle


def processor_seconds():
    parents, ticks = {}, {}
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            fields, pid = path.read_text().rpartition(")")[2].split(), int(path.parent.name)
            parents[pid], ticks[pid] = int(fields[1]), sum(map(int, fields[11:13]))
    family = [os.getpid()]
    for member in family:
        family += [pid for pid, parent in parents.items() if parent == member]
    TICKS.update({pid: ticks[pid] for pid in family})
    return sum(TICKS.values()) / os.sysconf("SC_CLK_TCK")


def measure(name, work, repeats=1):
    """Show the mean cost of some work, and return its last result."""
    used, began = processor_seconds(), time.perf_counter()
    for _ in range(repeats):
        result = work()
    seconds = time.perf_counter() - began
    show(name, f"{seconds / repeats:.3g}", f"{(processor_seconds() - used) / repeats:.3g}")
    return result


def ingest(folder, spark, words):
    small, large = folder / "small.parquet", folder / "large.parquet"
    generate(small, SMALL_WORDS)
    generate(large, words)
    sqlsel.ingest(folder / "warm", small, spark=spark).close()
    sqlsel.ingest(folder / "warm.duckdb", small).close()
    measure(
        f"ingest {SMALL_WORDS:,} words, Spark", partial(sqlsel.ingest, folder / "small", small, spark=spark)
    ).close()
    ours = measure(
        f"ingest {words:,} words, Spark", partial(sqlsel.ingest, folder / "large", large, spark=spark)
    )
    theirs = measure(
        f"ingest {words:,} words, DuckDB", partial(sqlsel.ingest, folder / "large.duckdb", large)
    )
    with ours, theirs:
        assert ours.store.fingerprint == theirs.store.fingerprint
        assert ours.vocab().drop(columns="forms").equals(theirs.vocab().drop(columns="forms"))
        tokens = tuple(ours.vocab()["token"][100 : 100 + topics.TOKENS])
        query = sqlsel.SelectionMatrix([tokens[:2], tokens[2:8], tokens[8:10]])
        assert ours.index(query).equals(theirs.index(query))
        measure("index of a 10-token matrix, DuckDB on the Parquet files", partial(ours.index, query), 3)
        scope = Scope(tokens, tuple(ours.index(query)["period"].dt.date))
        [(rows,)] = ours.connection.execute(
            f"SELECT count(*) FROM ({scope.postings_sql(ours.store)})"
        ).fetchall()
        SparkEngine(ours.store, scope, spark).close()
        measure(
            f"build blocks of {rows:,} rows from Parquet", partial(SparkEngine, ours.store, scope, spark)
        ).close()
        return ours.info()


def refill_next(engine, openings):
    return list(engine.refills(list(islice(openings, 16))))


def count(folder, spark):
    topics.write_store(folder / "topics.duckdb", list(topics.postings()))
    scope, rng = Scope(tuple(topics.NAMES), tuple(topics.PERIODS)), np.random.default_rng(0)
    matrices = [
        canonical(np.split(rng.choice(topics.TOKENS, 10, replace=False), [2, 8])) for _ in range(10_000)
    ]
    population, openings = encode(matrices), [Opening(matrix[:2], matrix[2]) for matrix in matrices[:16]]
    with sqlsel.open(folder / "topics.duckdb") as corpus:
        build = partial(SparkEngine, corpus.store, scope, spark)
        with (
            closing(measure(f"build blocks of {topics.DOCUMENTS:,} documents from DuckDB", build)) as ours,
            closing(BitmapEngine(corpus.store, scope)) as theirs,
        ):
            assert np.array_equal(ours.counts(population), theirs.counts(population))
            assert np.array_equal(list(ours.refills(openings)), list(theirs.refills(openings)))
            for _ in range(100):  # until Java has compiled a job's path
                ours.counts(population[:1])
            for name, engine in (("Spark", ours), ("bitmap, one thread", theirs)):
                for size, repeats in ((1, 50), (300, 30), (10_000, 5)):
                    measure(
                        f"count {size:,} matrices, {name}", partial(engine.counts, population[:size]), repeats
                    )
                new = (
                    Opening(matrix[:2], matrix[2]) for matrix in matrices[16:]
                )  # engines remember old ones
                measure(f"refill 16 openings, {name}", partial(refill_next, engine, new), 20)


def main(words=30_000_000):
    warnings.simplefilter("ignore", sqlsel.SqlselWarning)
    header("work", "seconds", "processor seconds")
    spark = measure(f"start {MASTER}", partial(spark_session, MASTER))
    with tempfile.TemporaryDirectory() as folder:
        info = ingest(Path(folder), spark, int(words))
        count(Path(folder), spark)
    print(f"\nParquet store: {info.bytes / info.words:.1f} bytes a word. Load average: {os.getloadavg()}")


if __name__ == "__main__":
    main(*sys.argv[1:])
