"""How often the 90% band of a change holds the true change, where the passages of an article are alike.

    python -m benchmarks.bands

Each period has a true rate, which wanders. Each source has its own multiple of it, and each article draws a
rate around that, which all its passages share. An article has from 1 to 20 passages.
"""

import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import sqlsel
from benchmarks.measuring import header, show
from sqlsel.indices.counting import fitted
from sqlsel.indices.smoothing import smoothed
from sqlsel.publishing import noise
from sqlsel.publishing.series import Series

SENTENCES = np.array(["Wages rose.", "Wages fell.", "Trade was quiet."])
RISING = 0.7  # of the sentences on wages, as a mean over the articles
SCORES = {"rose": 1.0, "fell": -1.0}
WINDOW = 24  # periods, as a release reads them


class Press(NamedTuple):
    sources: int
    articles: int  # of each source in each period
    rate: float = 0.2
    correlation: float = 0.25  # of two passages of an article


PRESSES = {
    "13 sources with one article each": Press(13, 1),
    "4 sources with 10 articles each": Press(4, 10),
    "one source with 8 articles": Press(1, 8),
    "13 sources, and a rate of 4%": Press(13, 1, rate=0.04, correlation=0.1),
}
INDICES = {
    "attention": {},
    "half-life of 3": {"smooth": 3},
    "direction": {"index": "direction"},
    "standardized": {"index": "standardized"},
    "content": {"lexicon": SCORES},
}


def simulated(path, press, periods, seed):
    """Return a corpus by day, and the true rate of each day and source."""
    random = np.random.default_rng(seed)
    swing = 1 + 0.3 * np.sin(np.arange(periods) / 9) + 0.1 * random.uniform(-1, 1, periods)
    multiples = np.linspace(0.5, 1.5, press.sources) if press.sources > 1 else np.ones(1)
    rates = press.rate * np.outer(swing, multiples)
    period, source = np.repeat(np.indices(rates.shape).reshape(2, -1), press.articles, axis=1)
    size = 1 / press.correlation - 1

    def around(means):
        return random.beta(size * means, size * (1 - means))

    own, rising = around(rates[period, source]), around(np.full(len(period), RISING))
    texts = [
        " ".join(random.choice(SENTENCES, random.integers(1, 21), p=[rate * up, rate * (1 - up), 1 - rate]))
        for rate, up in zip(own, rising, strict=True)
    ]
    days = pd.Timestamp("2000-01-01") + pd.to_timedelta(period, "D")
    articles = pd.DataFrame({"date": days, "source": [f"s{one:02}" for one in source], "text": texts})
    return sqlsel.ingest(path, articles.reset_index(names="id"), passage=1, language="en"), rates


def true_index(name, definition, rates):
    """Work out from the rates what the index would be with endless articles."""
    if name == "standardized":
        return (rates / list(definition.scales.values())).mean(axis=1)
    if name == "content":
        return np.full(len(rates), 2 * RISING - 1)
    shares = rates.mean(axis=1) * (2 * RISING - 1 if name == "direction" else 1)
    return smoothed(shares, np.arange(len(rates)), INDICES[name].get("smooth", 0))


def coverage(corpus, rates, name):
    """Return the share of the changes from one period to the next whose band holds the true change."""
    definition = corpus.define("wage", frequency="day", **INDICES[name])
    index = fitted(definition.build().resolved(corpus.store), corpus.store)
    series, truth = Series(name, name, index, {}, corpus.store), true_index(name, definition, rates)
    articles, hits = noise.articles(series, 0, series.rows[-1]), []
    for before, now in zip(series.rows[WINDOW:], series.rows[WINDOW + 1 :], strict=False):
        recent = articles[articles["row"].between(now - WINDOW, now)]
        margin = noise.margin(recent, series.weights(now) - series.weights(before))
        if margin is not None:
            hits.append(
                abs(series.values[now] - series.values[before] - truth[now] + truth[before]) <= margin
            )
    return np.mean(hits)


if __name__ == "__main__":
    header("articles of a period", *INDICES)
    with tempfile.TemporaryDirectory() as folder:
        for seed, (title, press) in enumerate(PRESSES.items()):
            corpus, rates = simulated(Path(folder, f"{seed}.duckdb"), press, 2025, seed)
            show(title, *(f"{100 * coverage(corpus, rates, name):.1f}" for name in INDICES))
