"""How well each method's index moves with real targets in the test window.

    SQLSEL_DATA=FOLDER python -m benchmarks.tracking [PART ...]

The parts print tables of docs/evidence.md, in about an hour of processor time. Choose defaults on `early`
alone. It and `late` are the halves of `both`, and run only when they are named.
"""

from collections import defaultdict
from contextlib import closing
from dataclasses import replace

import numpy as np

import sqlsel
from benchmarks.measuring import header, show
from benchmarks.real import BARE, CUTS, beige_book, data, geometric_mean, holds_up, ingested, run_parts, suite
from sqlsel.api.arguments import read_design, read_settings
from sqlsel.evaluation.accuracy import accuracy
from sqlsel.search.space import Space

SEARCHES = {
    "`paper`": {"method": "paper"},
    "`guided`": {"method": "guided", "ensemble": 0},
    "the default": {"ensemble": 0},
    "a list AND a list": {"method": "list", "dimensions": 2, **BARE},
    "`--index net`": {"index": "net", "ensemble": 0},
}


def figures(result):
    """Return the test correlation, refitted RMSE over the mean's, and whether it holds up if it could."""
    record = result.record
    ratio = record.accuracy.index.refitted / record.accuracy.rivals[0].refitted
    return record.tracking.plain_correlation, ratio, np.nan if record.luck == "untested" else holds_up(result)


def ridge(corpus, target, keywords):
    """Regress on the standardized shares of the default's candidates, with their number as the penalty."""
    settings = read_settings(corpus.store, keywords, None)
    design = read_design(corpus.store, target, settings)
    sample, seen = design.sample, design.sample.validation
    tokens = Space(
        replace(design, sample=sample.before_test()), settings.candidates, settings.computing
    ).tokens
    with closing(
        Space(design, settings.candidates, settings.computing).counts(settings.kind, tokens)
    ) as whole:
        shares = whole.regressor.values(whole.alone)
    shares = (shares - shares[:seen].mean(axis=0)) / np.maximum(shares[:seen].std(axis=0), 1e-12)
    kernel, centred = shares @ shares[:seen].T, sample.target[:seen] - sample.target[:seen].mean()
    index = kernel @ np.linalg.solve(kernel[:seen] + len(tokens) * np.eye(seen), centred)
    errors, _ = accuracy(sample, seen, index, {}, 1)
    correlation = np.corrcoef(index[seen:], sample.target[seen:])[0, 1]
    return correlation, errors.index.refitted / errors.rivals[0].refitted, np.nan


def compare(cuts):
    corpus, found = beige_book(5), defaultdict(list)
    for cut in cuts:
        for row, target, settings in suite(cut):
            found["the expert's query"].append(
                figures(sqlsel.evaluate(corpus, row.expert, target, **settings))
            )
            for name, own in SEARCHES.items():
                found[name].append(figures(sqlsel.optimize(corpus, target, **settings, **own)))
            found["ridge, which is no query"].append(ridge(corpus, target, settings))
    header("index", *cuts, "mean", "standard error", "RMSE", "holds up")
    for name, rows in found.items():
        correlations, ratios, verdicts = np.array(rows).T
        by_cut = correlations.reshape(len(cuts), -1)
        by_target = by_cut.mean(axis=0)  # a target's cuts are not independent
        error = by_target.std(ddof=1) / len(by_target) ** 0.5
        count = "" if np.isnan(verdicts).all() else f"{np.nansum(verdicts):.0f} of {len(rows)}"
        show(name, *by_cut.mean(axis=1), by_cut.mean(), error, geometric_mean(ratios), count)


def early():
    compare(["early"])


def late():
    compare(["late"])


def both():
    compare(list(CUTS))


def risk():
    """Test correlations with geopolitical risk, on Wikipedia's current events, with the default windows."""
    corpus, target = ingested("wikipedia_events"), data("targets/data_gpr_export.xls")
    header("target", "`war OR terror*`", "the default", "`--index net`", "`guided`")
    for column in ("GPR", "GPRT", "GPRA"):
        settings = {"column": column, "date_column": "month"}
        results = [sqlsel.evaluate(corpus, "war OR terror*", target, **settings)] + [
            sqlsel.optimize(corpus, target, **settings, **BARE, **own)
            for own in ({}, {"index": "net"}, {"method": "guided"})
        ]
        show(column, *(figures(result)[0] for result in results))


if __name__ == "__main__":
    run_parts(both, risk, on_request=[early, late])
