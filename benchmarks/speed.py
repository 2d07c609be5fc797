"""sqlsel beside plain SQL and its peers, on a generated corpus of the paper's size.

    python -m benchmarks.speed [--keep FOLDER] [PART ...]

It prints the figures of benchmarks/README.md, in about half an hour. It needs 12 GB of memory and of disk.
"""

import argparse
import json
import os
import shutil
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
from benchmarks.measuring import ROUNDS, header, middle, run_python, show
from sqlsel.engines.bitmap import BitmapEngine
from sqlsel.engines.coding import EMPTY, canonical, decode, encode
from sqlsel.engines.protocol import Opening
from sqlsel.engines.scope import Scope
from sqlsel.indices.formulas import Cells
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
SUBJECT = ["--about", "price, cost, war"]
PARTS = ["commands", "scaling", "searches", "counting", "bitmaps", "ingest", "appends", "startup"]
LEARN = """import sys, sqlsel
label = lambda table: table["text"].str.contains(r"\\b(?:war|army|battle)\\b").astype(int).tolist()
sqlsel.learn(sys.argv[1], "war", label=label, out=sys.argv[2])"""
WORDS = 500  # of an article with text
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

    @cached_property
    def corpus(self):
        return sqlsel.open(self.store())

    @cached_property
    def plain(self):
        return peers.plain_sql(self.corpus.connection)

    @cached_property
    def baseline(self):
        return each_matrix(self.plain)

    @cached_property
    def lists(self):
        return list(topics.postings())

    @cached_property
    def planted(self):
        return list(islice(topics.planted_matrices(self.corpus), 5))

    def store(self):
        path = self.folder / "topics.duckdb"
        if not path.exists():
            topics.write_store(path, self.lists)
        return path

    def problem(self, threads):
        engine = BitmapEngine(self.corpus.store, Scope(tuple(topics.NAMES), tuple(topics.PERIODS)), threads)
        totals, every = np.bincount(topics.MONTH_OF)[:, None], np.arange(topics.MONTHS)
        index = self.plain(MATRICES[0]) / totals[:, 0]
        regressor = Regressor(Attention(), Cells(totals, ("",), every >= 0), every)
        counts = TokenCounts(engine, regressor, tuple(topics.NAMES), vectors=None, meaning=None)
        return Problem(counts, Objective(index / index.std(), np.ones((len(every), 1)), 190, every / 12))

    def command(self, *arguments, cache=""):
        """Run a command that saves a run, and add its result to what was measured."""
        out = self.folder / "run"
        shutil.rmtree(out, ignore_errors=True)
        os.environ["SQLSEL_CACHE"] = str(cache)
        measured = run_python("-m", "sqlsel", *arguments, "--out", out)
        return measured | json.loads((out / "result.json").read_text())

    def optimize(self, planted, *flags):
        target = self.folder / "target.csv"
        self.corpus.index(planted)[["period", "index"]].to_csv(target, index=False)
        return self.command("optimize", self.store(), target, *flags)

    def articles(self, count=topics.DOCUMENTS):
        """Return a store of generated articles, and a target that three of their words half explain."""
        store, target, text = (self.folder / f"text-{count}.{end}" for end in ("duckdb", "csv", "parquet"))
        if not store.exists():
            ingest.generate(text, count * WORDS, length=WORDS)
            sqlsel.ingest(store, text).close()
        with sqlsel.open(store) as corpus:
            index = corpus.index("war OR army OR battle").set_index("period")["index"]
        (index + index.std() * np.random.default_rng(0).normal(size=len(index))).to_csv(target)
        return store, target

    def beige_book(self):
        """Return a store of passages and the folder of targets, or nothing without the real data."""
        store, data = self.folder / "beige_book.duckdb", os.environ.get("SQLSEL_DATA")
        if data and not store.exists():
            sqlsel.ingest(store, Path(data, "corpora/beige_book.parquet"), passage=5).close()
        return data and (store, Path(data, "targets").resolve())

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
                "",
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

    def commands(self):
        """Time whole commands. Only the column that says so uses the cache."""
        text = ["optimize", *self.articles()]
        commands = {
            "the default": (text, 1),
            "a subject": ([*text, *SUBJECT], 1),
            "`paper`": ([*text, *COMMANDS["paper"]], 1),
        }
        if found := self.beige_book():
            store, targets = found
            for name in ("MICH", "UNRATE", "VIXCLS"):
                search = ["optimize", store, targets / f"{name}.csv", "--end", "2020-02"]
                commands[f"Beige Book, {name}"] = search, 1
            subject = ["optimize", store, targets / "MICH.csv", "--end", "2020-02", "--about", "price, cost"]
            commands["Beige Book, a subject for MICH"] = subject, 5
            commands["Beige Book, evaluate"] = ["evaluate", store, "inflation", targets / "MICH.csv"], 5
        header("command", "seconds", "with the cache", "peak GB")
        for name, (arguments, rounds) in commands.items():
            run, again = middle([self.command(*arguments) for _ in range(rounds)]), ""
            if arguments[1] == text[1]:
                self.command(*arguments, cache=self.folder / "cache")
                again = self.command(*arguments, cache=self.folder / "cache")["seconds"]
            show(name, run["seconds"], again, run["peak_mb"] / 1e3)

    def scaling(self):
        """Compare the articles with text and a tenth of them."""
        corpora = [self.articles(topics.DOCUMENTS // 10), self.articles()]
        header("ten times the articles", "seconds", "times as long", "peak GB", "times the memory")
        jobs = {
            "the default": lambda *corpus: self.command("optimize", *corpus),
            "a subject": lambda *corpus: self.command("optimize", *corpus, *SUBJECT),
            "`paper`": lambda *corpus: self.command("optimize", *corpus, *COMMANDS["paper"]),
            "a blend": lambda *corpus: self.command("optimize", *corpus, "--index", "blend"),
            "a release": self.release,
            "learning": self.learn,
        }
        for name, job in jobs.items():
            small, large = (job(*corpus) for corpus in corpora)
            time_taken, peak = large["seconds"], large["peak_mb"]
            show(name, time_taken, time_taken / small["seconds"], peak / 1e3, peak / small["peak_mb"])

    def release(self, store, _):
        """Publish a direction index and a share, with their briefing."""
        with tempfile.TemporaryDirectory() as folder, sqlsel.open(store) as corpus:
            files = [Path(folder, "prices.toml"), Path(folder, "war.toml")]
            corpus.define("price OR cost", index="direction", smooth=3).save(files[0])
            corpus.define("war OR army OR battle").save(files[1])
            return run_python("-m", "sqlsel", "release", store, *files, "--out", Path(folder, "out"))

    def learn(self, store, _):
        """Take all the rounds of 200 labels, with a rule for a coder."""
        with tempfile.TemporaryDirectory() as folder:
            return run_python("-c", LEARN, store, Path(folder, "war"))

    def ingest(self):
        ingest.peers()

    def appends(self):
        ingest.appends(topics.DOCUMENTS)

    def startup(self):
        commands = {"import duckdb": ["-c", "import duckdb"], "sqlsel --help": ["-m", "sqlsel", "--help"]}
        if found := self.beige_book():
            commands["sqlsel index, EPU, Beige Book"] = ["-m", "sqlsel", "index", found[0], "preset:epu"]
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
    parser.add_argument(
        "--keep", type=Path, help="a folder in which the corpus and the peers' indexes are kept"
    )
    options = parser.parse_args()
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    with tempfile.TemporaryDirectory() as scratch:
        (options.keep or Path(scratch)).mkdir(exist_ok=True)
        run_python("-m", "sqlsel", "demo", "--out", Path(scratch, "demo"))  # compiles the kernels, once ever
        bench = Bench((options.keep or Path(scratch)).resolve())
        for part in options.parts:
            getattr(bench, part)()
