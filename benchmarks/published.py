"""The published paper's recovery exercise: plant a matrix, and find it again from its daily index.

    python -m benchmarks.published

It prints the table of benchmarks/README.md, in about five minutes.
"""

import time
from itertools import islice
from pathlib import Path
from statistics import median

import numpy as np

import sqlsel
from benchmarks import topics
from benchmarks.measuring import header, show
from benchmarks.real import BARE, SCRATCH, run_parts

DOCUMENTS, TOKENS, MATRICES = 837_576, 2_448, 3
PAPER = {"method": "paper", "dimensions": 3, "population": 600, "iterations": 200}
SEARCHES = {
    "`paper`": PAPER,
    "`paper`, as published": PAPER | {"cross_validate": 5, "distinct": True, "warm_start": True},
    "the default": BARE,
}


def recovery():
    first, end = np.datetime64("2000-01-01"), np.datetime64("2021-09-01")
    days = first + np.arange(DOCUMENTS) * (end - first).astype(int) // DOCUMENTS
    month_of = (days.astype("datetime64[M]") - first.astype("datetime64[M]")).astype(int)
    path = Path(SCRATCH.name, "daily.duckdb")
    topics.write_store(path, list(topics.postings(month_of, TOKENS)), days=days)
    corpus = sqlsel.open(path)
    planted = list(islice(topics.planted_matrices(corpus), MATRICES))
    header("search", "overlap with each planted matrix", "median seconds")
    for name, settings in SEARCHES.items():
        overlaps, seconds = [], []
        for matrix in planted:
            target = corpus.index(matrix, frequency="day").set_index("period")["index"]
            began = time.perf_counter()
            found = sqlsel.optimize(corpus, target, frequency="day", **settings)
            seconds.append(time.perf_counter() - began)
            counts = corpus.compare(matrix, found).series[["in_both", "only_first", "only_second"]].sum()
            overlaps.append(f"{counts['in_both'] / counts.sum():.2f}")
        show(name, ", ".join(overlaps), round(median(seconds)))


if __name__ == "__main__":
    run_parts(recovery)
