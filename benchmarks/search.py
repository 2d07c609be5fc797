"""How well the searches find planted queries, and how they do on short samples and with fitted weights.

    SQLSEL_DATA=FOLDER python -m benchmarks.search [PART ...]

Each part prints a table of benchmarks/README.md. With no part named, all run, in about half an hour.
"""

import numpy as np

import sqlsel
from benchmarks.measuring import header, show
from benchmarks.real import BARE, beige_book, geometric_mean, real_target, run_parts
from sqlsel.store.vocabulary import token_shares

REAL = {
    "VIXCLS": ("preset:emv", "positive"),
    "MICH": ("inflation", "positive"),
    "US_EPU_1985-2018": ("preset:epu", "positive"),
    "UNRATE": ("unemployment OR layoff", "positive"),
    "CFNAI": ("recession", "negative"),
}
SHORT = 40  # matrices that are planted in a short sample
NOISE = 0.5  # standard deviations of the planted index, which leaves an R² of 0.8


def index_of(corpus, query, noise, seed):
    index = corpus.index(query).set_index("period")["index"]
    return index + noise * index.std() * np.random.default_rng(seed).normal(size=len(index))


def random_matrices(corpus, count):
    """Draw 1 to 3 dimensions and 4 to 12 candidates, again if they select under one document a period."""
    periods, rng = corpus.index("inflation")["period"], np.random.default_rng(0)
    tokens = sorted(token_shares(corpus.store, periods.iloc[0].date(), periods.iloc[-1].date()))
    for number in range(count):
        dimensions = 1 + number % 3
        while True:
            drawn = rng.choice(tokens, rng.integers(4, 13), replace=False)
            matrix = sqlsel.SelectionMatrix(drawn[at::dimensions] for at in range(dimensions))
            if corpus.index(matrix)["selected"].mean() >= 1:
                yield matrix
                break


def recovery(methods=("auto", "guided", "paper")):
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
            for method in methods:
                overlaps = []
                for seed, (corpus, matrix) in enumerate(planted):
                    # The budget of the paper's own recovery exercise, and the true number of dimensions.
                    paper = {"population": 300, "iterations": 200, "dimensions": len(matrix.dimensions)}
                    target, settings = (
                        index_of(corpus, matrix, noise, seed),
                        paper if method == "paper" else BARE,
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


def exact():
    """Plant a matrix in 60 to 90 months, of which the search sees 69%, and count how often it is found."""
    corpus = beige_book(5)
    header("noise", "the default", "`guided`")
    for noise in (0.0, NOISE / 2):
        found = {"auto": 0, "guided": 0}
        for seed, matrix in enumerate(random_matrices(corpus, SHORT)):
            target = index_of(corpus, matrix, noise, seed).iloc[: -1 - 5 * seed].tail(60 + 10 * (seed % 4))
            for method in found:
                result = sqlsel.optimize(
                    corpus, target, method=method, seed=seed, include=matrix.tokens, **BARE
                )
                found[method] += corpus.compare(matrix, result).jaccard >= 0.9
        show(noise, *(f"{count} of {SHORT}" for count in found.values()))


def short():
    """Seven-year stretches, counted back from the end: search from the expert query, and from nothing."""
    header("target", "stretches", "kept", "from the expert query", "from nothing")
    corpus, everything = beige_book(5), []
    for name, (expert, sign) in REAL.items():
        target, ratios, kept = real_target(name), [], 0
        for last in range(target.index[-1].year - 1, target.index[0].year + 5, -7):
            settings = {"start": last - 6, "end": last, "sign": sign, "benchmarks": [expert], **BARE}
            runs = [
                sqlsel.optimize(corpus, target, start_from=start, max_tokens=start and 20, **settings).record
                for start in (expert, None)
            ]
            ratios.append([run.rmse.test / run.benchmarks[0].rmse.test for run in runs])
            kept += runs[0].search.start == "kept"
        show(name, len(ratios), kept, *geometric_mean(ratios))
        everything += ratios
    show("geometric mean", len(everything), "", *(f"{ratio:.3f}" for ratio in geometric_mean(everything)))


if __name__ == "__main__":
    run_parts(recovery, exact, short)
