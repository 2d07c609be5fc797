"""How well each method's index moves with real targets in the test window.

    SQLSEL_DATA=FOLDER python -m benchmarks.tracking [PART ...]

The parts print tables of benchmarks/README.md, in about an hour of processor time. Choose defaults on `early`
alone. It and `late` are the halves of `both`, and run only when they are named.
"""

from collections import defaultdict
from contextlib import closing
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

import sqlsel
from benchmarks.measuring import header, show
from benchmarks.real import (
    BARE,
    CUTS,
    beige_book,
    data,
    geometric_mean,
    holds_up,
    ingested,
    judged,
    real_target,
    run_parts,
    subjects,
    suite,
    verdict_only,
)
from sqlsel.api.arguments import read_design, read_settings
from sqlsel.evaluation.accuracy import accuracy
from sqlsel.search.space import Space

SEARCHES = {
    "`paper`": {"method": "paper", "placebos": 0},
    "`guided`": {"method": "guided"},
    "the default": {},
    "a list AND a list": {"method": "list", "dimensions": 2, **BARE},
    "`--index net`": {"index": "net"},
    "`--index direction`": {"index": "direction"},
    "`--index blend`": {"index": "blend"},
    "`--about`": {"about": None},
    "`--about`, with no sign": {"about": None, "sign": None, **BARE},
}
WITH_MEMORY = [name for name, own in SEARCHES.items() if "about" in own or own.get("index", "net") != "net"]
PRICES = ("inflation_expectations", "consumer_prices", "wages", "oil_price", "copper_price")


def figures(result):
    """Return the test correlation, refitted RMSE over the mean's, and whether it holds up."""
    record = result.record
    ratio = record.accuracy.index.refitted / record.accuracy.rivals[0].refitted
    return record.tracking.plain_correlation, ratio, holds_up(result)


def ridge(corpus, target, keywords):
    """Regress on the standardized shares of the default's candidates, with their number as the penalty."""
    settings, _ = read_settings(corpus.store, None, keywords, None)
    design = read_design(corpus.store, target, settings)
    sample, seen = design.sample, design.sample.validation
    tokens = Space(
        replace(design, sample=sample.before_test()), settings.candidates, settings.computing
    ).tokens
    with closing(Space(design, settings.candidates, settings.computing).counts(tokens)) as whole:
        shares = whole.regressor.values(whole.alone)
    shares = (shares - shares[:seen].mean(axis=0)) / np.maximum(shares[:seen].std(axis=0), 1e-12)
    kernel, centred = shares @ shares[:seen].T, sample.target[:seen] - sample.target[:seen].mean()
    index = kernel @ np.linalg.solve(kernel[:seen] + len(tokens) * np.eye(seen), centred)
    return figures_of(sample, index)


def finbert(corpus, target, keywords):
    """Take the Cleveland Fed's sentiment of each edition, with its sign from before the test window."""
    sample = read_design(corpus.store, target, read_settings(corpus.store, None, keywords, None)[0]).sample
    sentiment = real_target("cleveland_sentiment").reindex(pd.to_datetime(sample.periods), method="ffill")
    seen = np.corrcoef(sentiment[: sample.validation], sample.target[: sample.validation])[0, 1]
    return figures_of(sample, np.sign(seen) * sentiment.to_numpy())


def figures_of(sample, index):
    errors, _ = accuracy(sample, sample.validation, index, {}, 1)
    correlation = np.corrcoef(index[sample.validation :], sample.target[sample.validation :])[0, 1]
    return correlation, errors.index.refitted / errors.rivals[0].refitted, np.nan


OTHERS = {"ridge, which is no query": ridge, "the Cleveland Fed's FinBERT index": finbert}


def compare(cuts, corpus=None, searches=SEARCHES, others=OTHERS):
    corpus, found, is_price = corpus or beige_book(5), defaultdict(list), []
    for cut in cuts:
        for row, target, settings in suite(cut, corpus):
            if others:  # the expert's queries were written for the Beige Book
                expert = sqlsel.evaluate(corpus, row.expert, target, **settings)
                found["the expert's query"].append(figures(expert))
            about, sign = subjects().loc[row.target]
            for name, own in searches.items():
                named = own
                if "about" in own:
                    named = {"sign": sign} | own | {"about": about}
                search = partial(sqlsel.optimize, corpus, target, **settings | named)
                is_bare = "placebos" in own
                *measures, verdict = figures(search() if is_bare else judged(search))
                found[name].append((*measures, np.nan if is_bare else verdict))
            for name, other in others.items():
                found[name].append(other(corpus, target, settings))
            is_price += [row.target in PRICES] * (cut == cuts[0])
    header("index", *cuts, "mean", "RMSE", "holds up", "prices")
    for name, rows in found.items():
        correlations, ratios, verdicts = np.array(rows).T
        by_cut = correlations.reshape(len(cuts), -1)
        by_target = by_cut.mean(axis=0)  # a target's cuts are not independent
        count = "" if np.isnan(verdicts).all() else f"{np.nansum(verdicts):.0f} of {len(rows)}"
        means = with_error(by_target), f"{geometric_mean(ratios):.3f}", count, with_error(by_target[is_price])
        show(name, *by_cut.mean(axis=1), *means)


def with_error(values):
    return f"{values.mean():.3f} ({values.std(ddof=1) / len(values) ** 0.5:.2f})"


def early():
    compare(["early"])


def late():
    compare(["late"])


def both():
    compare(list(CUTS))


def memories():
    """Only those rows of `both` whose memory is fitted."""
    compare(list(CUTS), searches={name: SEARCHES[name] for name in WITH_MEMORY}, others={})


def minutes():
    """The suite on the FOMC's minutes, in passages of three sentences."""
    searches = {name: SEARCHES[name] | BARE for name in ("the default", "`--index net`", *WITH_MEMORY)}
    compare(list(CUTS), ingested("fomc_minutes", 3), searches, {})


def risk():
    """Test correlations with geopolitical risk, on Wikipedia's current events, with the default windows."""
    corpus, target = ingested("wikipedia_events"), data("targets/data_gpr_export.xls")
    about = {"about": "war, terrorism, attack, military"}
    header(
        "target",
        "`war OR terror*`",
        "the default",
        "`--index net`",
        "`--index blend`",
        "`guided`",
        "`--about`",
    )
    for column in ("GPR", "GPRT", "GPRA"):
        settings = {"column": column, "date_column": "month"}
        results = [sqlsel.evaluate(corpus, "war OR terror*", target, **settings)] + [
            sqlsel.optimize(corpus, target, **settings, **BARE, **own)
            for own in ({}, {"index": "net"}, {"index": "blend"}, {"method": "guided"}, about)
        ]
        show(column, *(figures(result)[0] for result in results))


if __name__ == "__main__":
    with verdict_only():
        run_parts(both, minutes, risk, on_request=[early, late, memories])
