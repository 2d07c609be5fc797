"""sqlsel beside plain SQL and its peers, on a generated corpus of the paper's size.

    python -m benchmarks.speed [--keep FOLDER] [--against COMMIT] [PART ...]

It prints the figures of docs/performance.md, in about half an hour. It needs 12 GB of memory and of disk.
"""

import argparse
import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from statistics import median

import numpy as np

import sqlsel
from benchmarks import ingest, peers, topics
from benchmarks.measuring import ROOT, ROUNDS, header, middle, run_python, show
from sqlsel.engines.bitmap import BitmapEngine
from sqlsel.engines.coding import EMPTY, canonical, decode, encode
from sqlsel.engines.protocol import Opening
from sqlsel.engines.scope import Scope
from sqlsel.indices.kinds.attention import Attention
from sqlsel.indices.regressor import Regressor
from sqlsel.search.landscape import Constraints, Landscape
from sqlsel.search.methods import paper
from sqlsel.search.problem import Objective, Problem, TokenCounts
from sqlsel.search.tasks import Tasks

COMMANDS = {
    "paper": ["--method", "paper", "--population", "300", "--iterations", "200", "--dimensions", "3"],
    "guided": ["--method", "guided", "--placebos", "0", "--ensemble", "0"],
    "default": [],
}
PARTS = ["counting", "bitmaps", "searches", "blend", "against", "scaling", "ingest", "appends", "startup"]
WORDS = 300  # of an article with text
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
    def __init__(self, folder, commit):
        self.folder, self.commit = folder, commit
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
        counts = TokenCounts(engine, regressor, tuple(topics.NAMES), vectors=None, meaning=None)
        return Problem(counts, Objective(index / index.std(), np.ones((len(every), 1)), 190, every / 12))

    def optimize(self, planted, *flags, store=None, checkout=ROOT):
        """Run the command on a planted index, and add its result to what was measured."""
        target, out = self.folder / "target.csv", self.folder / "run"
        self.corpus.index(planted)[["period", "index"]].to_csv(target, index=False)
        shutil.rmtree(out, ignore_errors=True)
        command = ["optimize", store or self.store(1), target, "--out", out, *flags]
        measured = run_python("-m", "sqlsel", *command, checkout=checkout)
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
            problem = self.problem(threads)
            with closing(problem.counts):
                engine, words = problem.counts.engine, len(problem.counts.engine.block.present)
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
                    new = map(topics.random_matrix, range(1000))  # the engine remembers old ones
                    each = seconds(partial(score_changes, problem, new)) / (30 * topics.TOKENS)
                    show(
                        "a candidate among all one-token changes, 1 thread",
                        f"{each * 1e6:.2f} µs",
                        f"{self.baseline / each:,.0f}",
                        "",
                        "",
                    )

    def searches(self):
        header("whole command", "threads", "seconds", "of which searching", "baseline queries", "peak GB", "")
        for name, flags in COMMANDS.items():
            rounds = [
                [self.optimize(self.planted[0], *flags, "--threads", threads) for threads in (2, 1)]
                for _ in range(ROUNDS if flags else 1)
            ]
            assert len({run["query"] for both in rounds for run in both}) == 1
            two, one = map(middle, zip(*rounds, strict=True))
            ratios = one["seconds"] / two["seconds"], one["search"]["seconds"] / two["search"]["seconds"]
            notes = (
                f"{two['search']['cache']['hit_rate']:.0%} of lookups were cache hits",
                "two are {:.2f} times as fast; {:.2f} in searching".format(*ratios),
            )
            for threads, run, note in zip((2, 1), (two, one), notes, strict=True):
                times = run["seconds"], run["search"]["seconds"], f"{run['seconds'] / self.baseline:,.0f}"
                show(name, threads, *times, run["peak_mb"] / 1e3, note)
        exact = sum(
            self.optimize(matrix, *COMMANDS["guided"], "--seed", seed)["query"] == str(matrix)
            for seed, matrix in enumerate(self.planted)
        )
        print(f"\nThe guided search finds {exact} of {len(self.planted)} planted matrices exactly.")

    def blend(self):
        """A blend needs text, so this corpus is ingested. An earlier commit's default is the one to match."""
        store, target, out = self.folder / "text.duckdb", self.folder / "target.csv", self.folder / "run"
        if not store.exists():
            ingest.generate(self.folder / "text.parquet", topics.DOCUMENTS * WORDS, length=WORDS)
            sqlsel.ingest(store, self.folder / "text.parquet").close()
        with sqlsel.open(store) as corpus:
            index = corpus.index("war OR army OR battle").set_index("period")["index"]
        (index + index.std() * np.random.default_rng(0).normal(size=len(index))).to_csv(target)
        runs = {
            f"the default at {self.commit}": ([], self.checkout()),
            "the default": ([], ROOT),
            "`--index blend`": (["--index", "blend"], ROOT),
        }
        command = ["-m", "sqlsel", "optimize", store, target, "--out", out]
        rounds = []
        for _ in range(ROUNDS):
            rounds.append([])
            for flags, checkout in runs.values():
                shutil.rmtree(out, ignore_errors=True)
                rounds[-1].append(run_python(*command, *flags, checkout=checkout))
        header("whole command", "seconds", "over the first", "peak GB")
        medians = list(map(middle, zip(*rounds, strict=True)))
        for name, run in zip(runs, medians, strict=True):
            show(name, run["seconds"], run["seconds"] / medians[0]["seconds"], run["peak_mb"] / 1e3)

    def checkout(self):
        earlier = self.folder / self.commit
        if not earlier.exists():
            archive = subprocess.check_output(["git", "archive", self.commit], cwd=ROOT)
            with tarfile.open(fileobj=io.BytesIO(archive)) as files:
                files.extractall(earlier, filter="data")
        return earlier

    def against(self):
        """Run the paper's method here and in an earlier commit, which makes its own store."""
        earlier = self.checkout()
        if not (earlier / "topics.duckdb").exists():
            write = "import topics; topics.write_store('topics.duckdb', list(topics.postings()))"
            run_python("-c", f"import sys; sys.path.append('benchmarks'); {write}", checkout=earlier)
        places = {self.commit: {"checkout": earlier, "store": "topics.duckdb"}, "this checkout": {}}
        rounds = [
            [self.optimize(self.planted[0], *COMMANDS["paper"], **place) for place in places.values()]
            for _ in range(2 * ROUNDS)
        ][1:]  # the first compiles
        assert len({run["query"] for both in rounds for run in both}) == 1
        header("paper run", "seconds", "outside the search")
        runs = map(middle, zip(*rounds, strict=True))
        rows = [(run["seconds"], run["seconds"] - run["search"]["seconds"]) for run in runs]
        for name, row in zip(places, rows, strict=True):
            show(name, *row)
        show("ratio", *(old / new for old, new in zip(*rows, strict=True)))

    def scaling(self):
        header("ten times the corpus", "seconds", "times as long", "peak GB", "times the memory")
        for name in ("paper", "default"):
            small, large = (
                self.optimize(self.planted[0], *COMMANDS[name], store=self.store(copies))
                for copies in (1, 10)
            )
            time_taken, peak = large["seconds"], large["peak_mb"]
            show(name, time_taken, time_taken / small["seconds"], peak / 1e3, peak / small["peak_mb"])

    def ingest(self):
        ingest.peers()

    def appends(self):
        ingest.appends(topics.DOCUMENTS)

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
    batches, count = [], problem.counts.engine.counts
    problem.counts.engine.counts = lambda population: batches.append(population) or count(population)
    plan = paper.Paper(dimensions=(3,), population=300, iterations=200)
    paper.run_epoch(problem, plan, np.arange(topics.TOKENS), (), 3, 10, Tasks(0))
    del problem.counts.engine.counts
    assert len({decode(member) for batch in batches[:-1] for member in batch}) == sum(map(len, batches[:-1]))
    return batches[:-1]


def score_changes(problem, new):
    """Count and regress every addition to each dimension of the next ten matrices."""
    landscape = Landscape(problem, Constraints((1, 2, 3), 15, 0), problem.objective.window())
    matrices = map(coded, islice(new, 10))
    landscape.refills([Opening(m[:at] + m[at + 1 :], m[at]) for m in matrices for at in range(3)])


def bandwidth(threads):
    """Return the GB a second at which this machine reads an array far larger than its caches."""
    parts = np.ones((threads, 100_000_000 // threads), dtype=np.uint64)
    with ThreadPoolExecutor(threads) as pool:
        return parts.nbytes / seconds(lambda: list(pool.map(np.bitwise_or.reduce, parts))) / 1e9


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=PARTS)
    parser.add_argument("--against", default="616672a", help="a commit; by default the first release")
    parser.add_argument(
        "--keep", type=Path, help="a folder in which the corpus and the peers' indexes are kept"
    )
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        (options.keep or Path(scratch)).mkdir(exist_ok=True)
        run_python("-m", "sqlsel", "demo", "--out", Path(scratch, "demo"))  # compiles the kernels, once ever
        bench = Bench((options.keep or Path(scratch)).resolve(), options.against)
        print(f"The baseline takes {bench.baseline * 1e3:.1f} ms a matrix.", file=sys.stderr)
        for part in options.parts:
            getattr(bench, part)()
