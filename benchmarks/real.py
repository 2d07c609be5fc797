"""The real corpora and targets that the benchmarks share. SQLSEL_DATA names their folder."""

import os
import sys
import tempfile
import warnings
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

import sqlsel
from sqlsel.evidence.kinds import EVIDENCE
from sqlsel.readers.tables.series import read_series, to_periods
from sqlsel.store.vocabulary import token_shares

BARE = {"placebos": 0, "ensemble": 0}  # neither changes the query that is found
CUTS = {"early": "2010-12", "late": "2020-02"}
SCRATCH = tempfile.TemporaryDirectory()


def data(name):
    return Path(os.environ["SQLSEL_DATA"], name)


@cache
def ingested(name, passage=None):
    path = Path(SCRATCH.name, f"{name}-{passage}.duckdb")
    return sqlsel.ingest(path, data(f"corpora/{name}.parquet"), passage=passage)


def beige_book(passage=None):
    return ingested("beige_book", passage)


@cache
def real_target(name):
    return to_periods(read_series(data(f"targets/{name}.csv")), "month")[0][: CUTS["late"]]


def frequent_words(corpus, end=CUTS["late"]):
    """Return, sorted, the tokens that are in 1% to 20% of the documents."""
    first = corpus.index("inflation")["period"].iloc[0].date()
    return sorted(token_shares(corpus.store, first, pd.Period(end).end_time.date()))


def suite(cut, corpus=None):
    """Give each target's row of suite.csv, its file, and its settings: 51% train, and up to 69% validate."""
    for row in pd.read_csv(data("targets/suite.csv")).itertuples():
        target, settings = data(f"targets/suite/{row.target}.csv"), {"sign": row.sign, "end": CUTS[cut]}
        periods = sqlsel.evaluate(corpus or beige_book(5), "inflation", target, **settings).series["period"]
        ends = (f"{periods[int(share * len(periods)) - 1]:%Y-%m}" for share in (0.51, 0.69))
        yield row, target, settings | dict(zip(("train_end", "validation_end"), ends, strict=True))


@cache
def subjects():
    """Return the subject and the sign that a user would give for each target of the suite."""
    return pd.read_csv(data("targets/subjects.csv"), index_col="target")


def holds_up(result):
    return result.conclusion.grade == "holds up"


def lacks_only_placebos(result):
    reasons = [(one.evidence, one.effect) for one in result.conclusion.reasons]
    return reasons == [("placebo", "unproven")]


def judged(search, placebos=39):
    """Run a search, and again with its placebos only where they decide whether it holds up."""
    result = search(placebos=0, ensemble=0)
    return search(placebos=placebos, ensemble=0) if lacks_only_placebos(result) else result


@contextmanager
def verdict_only():
    """Skip the slow evidence that has no part in whether an index holds up."""
    slow = ("stability", "robustness")
    quick = [one._replace(measure=lambda _: []) if one.name in slow else one for one in EVIDENCE]
    with (
        patch("sqlsel.workflows.conclude.EVIDENCE", quick),
        patch("sqlsel.workflows.conclude.spellings", lambda *_: {}),
        patch("sqlsel.workflows.conclude.with_nowcasts", lambda run, *_: run),
    ):
        yield


def geometric_mean(values):
    return np.exp(np.log(values).mean(axis=0))


def run_parts(*parts, on_request=()):
    """Run the parts that the command line names, or all of `parts`."""
    warnings.simplefilter("ignore", sqlsel.SqlselWarning)
    named = {part.__name__: part for part in (*parts, *on_request)}
    for part in [named[name] for name in sys.argv[1:]] or parts:
        part()
