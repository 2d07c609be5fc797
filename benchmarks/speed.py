"""sqlsel beside plain SQL and its peers, on a generated corpus of the paper's size.

    python -m benchmarks.speed [--keep FOLDER] [PART ...]

It prints the figures of docs/performance.md, in about 20 minutes. It needs 12 GB of memory and of disk.
The part `bitmaps` compiles the kernels, which `searches` should not be charged for.
"""

import argparse
import json
import os
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import cached_property
from itertools import islice
from pathlib import Path
from statistics import median

import numpy as np

import sqlsel
from benchmarks import ingest, peers, topics
from benchmarks.measuring import header, run_python, show
from sqlsel.engines.bitmap import BitmapEngine
from sqlsel.engines.coding import EMPTY, canonical, decode, encode
from sqlsel.engines.protocol import Opening
from sqlsel.engines.scope import Scope
from sqlsel.indices.kinds.attention import Attention
from sqlsel.indices.regressor import Regressor
from sqlsel.search.landscape import Landscape, Rules
from sqlsel.search.methods import paper
from sqlsel.search.problem import Problem
from sqlsel.search.tasks import Tasks

PAPER = ["--method", "paper", "--population", "300", "--iterations", "200", "--dimensions", "3"]
EVALUATIONS = 13 * 300 * 200  # epochs of 3 to 15 tokens; pruning's are left out, which flatters the baseline
GUIDED = ["--method", "guided", "--placebos", "0", "--ensemble", "0"]
MATRICES = [topics.random_matrix(seed) for seed in range(10)]


def seconds(work, repeats=5):
    work()
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return median(times)


def each_matrix(count):
    return median(seconds(lambda matrix=matrix: count(matrix)) for matrix in MATRICES)


def coded(matrix):
    return canonical([topics.NAMES.index(token) for token in tokens] for tokens in matrix.dimensions)


class Bench:
    def __init__(self, folder):
        self.folder = folder
        self.corpus = sqlsel.open(self.store(1))
        self.plain = peers.plain_sql(self.corpus.connection)
        self.baseline = each_matrix(self.plain)

    @cached_property
    def lists(self):
        return list(topics.postings())

    @cached_property
    def planted(self):
        return list(islice(topics.planted_matrices(self.corpus), 5))

    def store(self, copies):
        path = self.folder / f"topics-{copies}.duckdb"
        if not path.exists():
            topics.write_store(path, self.lists, copies)
        return path

    def problem(self, threads):
        engine = BitmapEngine(self.corpus.store, Scope(tuple(topics.NAMES), tuple(topics.PERIODS)), threads)
        totals, every = np.bincount(topics.MONTH_OF)[:, None], np.arange(topics.MONTHS)
        index = self.plain(MATRICES[0]) / totals[:, 0]
        regressor = Regressor(Attention(), totals, every, every >= 0)
        return Problem(
            engine,
            regressor,
            tuple(topics.NAMES),
            index / index.std(),
            np.ones((len(every), 1)),
            190,
            every / 12,
            vectors=None,
            meaning=None,
        )

    def optimize(self, planted, *flags, copies=1):
        """Run the command on a planted index, and add its result to what was measured."""
        target, out = self.folder / "target.csv", self.folder / "run"
        self.corpus.index(planted)[["period", "index"]].to_csv(target, index=False)
        measured = run_python(
            "-m", "sqlsel", "optimize", self.store(copies), target, "--out", out, "--overwrite", *flags
        )
        return measured | json.loads((out / "result.json").read_text())

    def counting(self):
        corpus = self.corpus
        compiled = {matrix: corpus.sql(matrix) for matrix in MATRICES}
        rivals = {
            "plain SQL (the baseline)": self.plain,
            "compiled SQL": lambda matrix: [
                row[1] for row in corpus.connection.execute(compiled[matrix]).fetchall()
            ],
            "SQLite FTS5": peers.fts5(self.lists, self.folder),
            "tantivy": peers.tantivy_index(self.lists, self.folder),
            "scipy sparse columns": peers.scipy_columns(self.lists),
        }
        header("one 10-token matrix", "time", "times the baseline")
        for name, count in rivals.items():
            assert all(np.array_equal(count(matrix), self.plain(matrix)) for matrix in MATRICES), name
            time_taken = self.baseline if count is self.plain else each_matrix(count)
            show(name, f"{time_taken * 1e3:.1f} ms", f"{self.baseline / time_taken:.1f}")

    def bitmaps(self):
        header("bitmap engine", "time", "times the baseline", "GB/s of bitmaps", "GB/s of memory")
        for threads in (1, 2):
            with closing(self.problem(threads)) as problem:
                engine, words = problem.engine, len(problem.engine.block.present)
                assert np.array_equal(
                    engine.counts(encode([coded(m) for m in MATRICES])).T, [self.plain(m) for m in MATRICES]
                )
                batches = uncached_batches(problem)
                taken = seconds(lambda engine=engine, batches=batches: [engine.counts(b) for b in batches], 3)
                each, read = (
                    taken / sum(map(len, batches)),
                    8 * words * sum((b != EMPTY).sum() for b in batches),
                )
                name = f"an uncached matrix of a population, {threads} thread{'s' * (threads > 1)}"
                show(
                    name,
                    f"{each * 1e6:.1f} µs",
                    f"{self.baseline / each:,.0f}",
                    read / taken / 1e9,
                    bandwidth(threads),
                )
                if threads == 1:
                    each = seconds(lambda problem=problem: score_changes(problem), 3) / (30 * topics.TOKENS)
                    show(
                        "a candidate among all one-token changes, 1 thread",
                        f"{each * 1e6:.2f} µs",
                        f"{self.baseline / each:,.0f}",
                        "",
                        "",
                    )

    def searches(self):
        budget = EVALUATIONS * self.baseline
        header(
            "whole command",
            "seconds",
            "of which searching",
            f"times faster than {budget:,.0f} s",
            "peak GB",
            "note",
        )

        def line(name, run, note=""):
            speed = f"{budget / run['seconds']:,.0f}"
            show(name, run["seconds"], run["search"]["seconds"], speed, run["peak_mb"] / 1e3, note)

        two = self.optimize(self.planted[0], *PAPER, "--threads", "2")
        line("paper", two, f"{two['search']['cache']['hit_rate']:.0%} of lookups were cache hits")
        runs = [
            self.optimize(self.planted[seed], *GUIDED, "--seed", str(seed), "--threads", "2")
            for seed in range(5)
        ]
        exact = sum(run["query"] == str(matrix) for run, matrix in zip(runs, self.planted, strict=False))
        line("guided, median of five", sorted(runs, key=lambda run: run["seconds"])[2], f"{exact} of 5 exact")
        for name, flags, other in (("paper", PAPER, two), ("guided", GUIDED, runs[0])):
            one = self.optimize(self.planted[0], *flags, "--threads", "1")
            assert one["query"] == other["query"]
            ratios = one["seconds"] / other["seconds"], one["search"]["seconds"] / other["search"]["seconds"]
            line(
                f"{name}, one thread",
                one,
                "two are {:.2f} times as fast; {:.2f} in searching".format(*ratios),
            )

    def scaling(self):
        small, large = (self.optimize(self.planted[0], *PAPER, copies=copies) for copies in (1, 10))
        header("paper run", "seconds", "peak GB")
        show("the paper's size", small["seconds"], small["peak_mb"] / 1e3)
        show("ten times that", large["seconds"], large["peak_mb"] / 1e3)
        show("ratio", large["seconds"] / small["seconds"], large["peak_mb"] / small["peak_mb"])

    def ingest(self):
        measured = ingest.measure()
        header("60 million words", "seconds", "CPU seconds", "peak GB")
        for name in ("sqlsel", "count_vectorizer", "fts5"):
            show(
                name,
                measured[name]["seconds"],
                measured[name]["cpu_seconds"],
                measured[name]["peak_mb"] / 1e3,
            )

    def startup(self):
        commands = {"import duckdb": ["-c", "import duckdb"], "sqlsel --help": ["-m", "sqlsel", "--help"]}
        if data := os.environ.get("SQLSEL_DATA"):
            store = self.folder / "beige_book.duckdb"
            sqlsel.ingest(store, Path(data, "corpora/beige_book.parquet"), passage=5).close()
            commands["sqlsel index, EPU on the Beige Book"] = ["-m", "sqlsel", "index", store, "preset:epu"]
        header("start-up", "seconds")
        for name, arguments in commands.items():
            show(name, median(run_python(*arguments)["seconds"] for _ in range(9)))


def uncached_batches(problem):
    """Run an epoch of the paper's search with 10 tokens, and return what got past the cache."""
    batches, count = [], problem.engine.counts
    problem.engine.counts = lambda population: batches.append(population) or count(population)
    plan = paper.Paper(dimensions=(3,), population=300, iterations=200)
    paper.run_epoch(problem, plan, np.arange(topics.TOKENS), (), 3, 10, Tasks(0))
    del problem.engine.counts
    assert len({decode(member) for batch in batches[:-1] for member in batch}) == sum(map(len, batches[:-1]))
    return batches[:-1]


def score_changes(problem):
    """Count and regress every addition to each dimension of each matrix."""
    landscape = Landscape(problem, Rules((1, 2, 3), 15, 0), problem.window())
    matrices = map(coded, MATRICES)
    landscape.refills([Opening(m[:at] + m[at + 1 :], m[at]) for m in matrices for at in range(3)])


def bandwidth(threads):
    """Return the GB a second at which this machine reads an array far larger than its caches."""
    parts = np.ones((threads, 100_000_000 // threads), dtype=np.uint64)
    with ThreadPoolExecutor(threads) as pool:
        return parts.nbytes / seconds(lambda: list(pool.map(np.bitwise_or.reduce, parts))) / 1e9


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", default=["counting", "bitmaps", "searches", "scaling", "ingest", "startup"]
    )
    parser.add_argument(
        "--keep", type=Path, help="a folder in which the corpus and the peers' indexes are kept"
    )
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        (options.keep or Path(scratch)).mkdir(exist_ok=True)
        bench = Bench(options.keep or Path(scratch))
        print(f"The baseline takes {bench.baseline * 1e3:.1f} ms a matrix.", file=sys.stderr)
        for part in options.parts:
            getattr(bench, part)()
