"""How well the searches find planted queries, predict real targets and reject noise.

    SQLSEL_DATA=FOLDER python -m benchmarks.search [PART ...]

Each part prints a table of docs/evidence.md. With no part named, all run, in about 40 minutes.
"""

import os
import sys
import tempfile
import time
import warnings
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import sqlsel
from benchmarks.measuring import header, show
from sqlsel.readers.tables.series import read_series, to_periods
from sqlsel.store.vocabulary import candidates

REAL = {
    "VIXCLS": ("preset:emv", "positive"),
    "MICH": ("inflation", "positive"),
    "US_EPU_1985-2018": ("preset:epu", "positive"),
    "UNRATE": ("unemployment OR layoff", "positive"),
    "CFNAI": ("recession", "negative"),
}
END = "2020-02"
BARE = {"placebos": 0, "ensemble": 0}  # neither changes the query that is found
NOISE = 0.5  # standard deviations of the planted index, which leaves an R² of 0.8
SCRATCH = tempfile.TemporaryDirectory()


@cache
def beige_book(passage=None):
    source = Path(os.environ["SQLSEL_DATA"], "corpora/beige_book.parquet")
    return sqlsel.ingest(Path(SCRATCH.name, f"{passage}.duckdb"), source, passage=passage)


@cache
def real_target(name):
    return to_periods(read_series(Path(os.environ["SQLSEL_DATA"], f"targets/{name}.csv")), "month")[0][:END]


def geometric_mean(values):
    return np.exp(np.log(values).mean(axis=0))


def index_of(corpus, query, noise, seed):
    index = corpus.index(query).set_index("period")["index"]
    return index + noise * index.std() * np.random.default_rng(seed).normal(size=len(index))


def random_matrices(corpus, count):
    """Draw 1 to 3 dimensions and 4 to 12 candidates, again if they select under one document a period."""
    periods, rng = corpus.index("inflation")["period"], np.random.default_rng(0)
    tokens = candidates(corpus.store, periods.iloc[0].date(), periods.iloc[-1].date())
    for number in range(count):
        dimensions = 1 + number % 3
        while True:
            drawn = rng.choice(tokens, rng.integers(4, 13), replace=False)
            matrix = sqlsel.SelectionMatrix(drawn[at::dimensions] for at in range(dimensions))
            if corpus.index(matrix)["selected"].mean() >= 1:
                yield matrix
                break


def recovery():
    """Plant a matrix, make its index the target, and compare the articles that the search selects."""
    reports, passages = beige_book(), beige_book(5)
    cases = {
        "EPU, whole reports": [(reports, sqlsel.SelectionMatrix.from_query(reports.resolve("preset:epu")))]
        * 10,
        "20 random matrices, passages": [(passages, matrix) for matrix in random_matrices(passages, 20)],
    }
    header("planted", "noise", "method", "exact", "median overlap", "least")
    for noise in (0.0, NOISE):
        for name, planted in cases.items():
            for method in ("guided", "paper"):
                overlaps = []
                for seed, (corpus, matrix) in enumerate(planted):
                    # The budget of the paper's own recovery exercise, and the true number of dimensions.
                    paper = {"population": 300, "iterations": 200, "dimensions": len(matrix.dimensions)}
                    target, settings = (
                        index_of(corpus, matrix, noise, seed),
                        BARE if method == "guided" else paper,
                    )
                    result = sqlsel.optimize(
                        corpus, target, method=method, seed=seed, include=matrix.tokens, **settings
                    )
                    true, found = (
                        set(corpus.articles(query).select("doc").fetchall()) for query in (matrix, result)
                    )
                    overlaps.append(len(true & found) / len(true | found))
                exact = f"{overlaps.count(1.0)} of {len(overlaps)}"
                show(name, noise, method, exact, float(np.median(overlaps)), min(overlaps))


def compare(tasks, seeds, with_paper):
    header("target", "expert's RMSE", "guided", "ensemble", "ridge", *["paper"] * with_paper)
    corpus, ratios = beige_book(5), []
    for label, (name, window) in tasks.items():
        (expert, sign), target = REAL[name], real_target(name)
        given = sqlsel.evaluate(corpus, expert, target, index="joint", sign=sign, **window).record
        errors = []
        for seed in range(seeds):
            guided = sqlsel.optimize(corpus, target, seed=seed, sign=sign, placebos=0, **window).record
            errors.append([guided.rmse.test, guided.ensemble.rmse.test, given.without_selection.rmse.test])
            if with_paper:
                errors[-1].append(
                    sqlsel.optimize(corpus, target, method="paper", seed=seed, sign=sign).rmse["test"]
                )
        ratios.append(geometric_mean(errors) / given.without_weights.rmse.test)
        show(label, given.without_weights.rmse.test, *ratios[-1])
    show("geometric mean", "", *(f"{ratio:.3f}" for ratio in geometric_mean(ratios)))


def targets():
    """Test RMSE over the expert query's, with every default."""
    compare({name: (name, {}) for name in REAL}, seeds=5, with_paper=True)


def development():
    """The same, on samples that end before the test windows of `targets`. Choose defaults on these."""
    tasks = {}
    for name, (expert, _) in REAL.items():
        periods = sqlsel.evaluate(beige_book(5), expert, real_target(name)).series.query("window != 'test'")[
            "period"
        ]
        early, late, last = periods.iloc[[len(periods) // 5, len(periods) * 4 // 5, -1]]
        tasks[f"{name}, all"] = (name, {"end": last})
        tasks[f"{name}, late"] = (name, {"start": early, "validation_end": late, "end": last})
        tasks[f"{name}, early"] = (name, {"end": late})
    compare(tasks, seeds=1, with_paper=False)


def joint():
    """Test RMSE over the expert query's, for a joint index and for each of its halves."""
    header("target", "joint", "selection without weights", "weights without selection")
    corpus, ratios = beige_book(5), []
    for name, (expert, sign) in REAL.items():
        run = sqlsel.optimize(corpus, real_target(name), index="joint", sign=sign, benchmarks=[expert]).record
        errors = [part.rmse.test for part in (run, run.without_weights, run.without_selection)]
        ratios.append(np.array(errors) / run.benchmarks[0].rmse.test)
        show(name, *ratios[-1])
    show("geometric mean", *(f"{ratio:.3f}" for ratio in geometric_mean(ratios)))


def short():
    """Seven-year stretches, counted back from the end: search from the expert query, and from nothing."""
    header("target", "stretches", "kept", "from the expert query", "from nothing")
    corpus, everything = beige_book(5), []
    for name, (expert, sign) in REAL.items():
        target, ratios, kept = real_target(name), [], 0
        for last in range(target.index[-1].year - 1, target.index[0].year + 5, -7):
            settings = {"start": last - 6, "end": last, "sign": sign, "benchmarks": [expert], **BARE}
            runs = [
                sqlsel.optimize(corpus, target, start_from=start, **settings).record
                for start in (expert, None)
            ]
            ratios.append([run.rmse.test / run.benchmarks[0].rmse.test for run in runs])
            kept += runs[0].search.start == "kept"
        show(name, len(ratios), kept, *geometric_mean(ratios))
        everything += ratios
    show("geometric mean", len(everything), "", *(f"{ratio:.3f}" for ratio in geometric_mean(everything)))


def placebos():
    """How often the placebo test rejects at 5%. The target and its placebos share a smaller budget."""
    corpus, budget = beige_book(5), {"placebos": 19, "ensemble": 0, "population": 4, "iterations": 15}
    months = real_target("MICH").index

    def noise(seed):
        shocks = np.random.default_rng(seed).normal(size=len(months) + 200)
        return pd.Series(lfilter([1], [1, -0.9], shocks)[200:], months)

    def planted(seed, matrix):
        index = corpus.index(matrix).set_index("period")["index"]
        return (index / index.std() + NOISE * noise(seed) / noise(seed).std()).dropna()

    header("target", "rejected at 5%", "median in-sample R²")
    for name, series in {
        "AR(0.9) noise": [noise(seed) for seed in range(100)],
        "a planted matrix plus AR(0.9) noise": [
            planted(*drawn) for drawn in enumerate(random_matrices(corpus, 20))
        ],
    }.items():
        results = [sqlsel.optimize(corpus, target, seed=seed, **budget) for seed, target in enumerate(series)]
        rejected = sum(result.record.placebo.p_value <= 0.05 for result in results)
        show(
            name, f"{rejected} of {len(results)}", float(np.median([r.regression.rsquared for r in results]))
        )


def timing():
    """Whole runs with every default, evidence and the report included."""
    reports = beige_book()
    epu = sqlsel.SelectionMatrix.from_query(reports.resolve("preset:epu"))
    header("run", "seconds")
    for name, corpus, target, settings in (
        ("MICH, passages", beige_book(5), real_target("MICH"), {"benchmarks": ["inflation"]}),
        ("EPU's own index, whole reports", reports, index_of(reports, epu, 0, 0), {"include": epu.tokens}),
    ):
        began = time.perf_counter()
        sqlsel.optimize(corpus, target, out=Path(SCRATCH.name, name), **settings)
        show(name, round(time.perf_counter() - began))


if __name__ == "__main__":
    warnings.simplefilter("ignore", sqlsel.SqlselWarning)
    parts = {part.__name__: part for part in (recovery, targets, development, joint, short, placebos, timing)}
    for name in sys.argv[1:] or parts:
        parts[name]()
