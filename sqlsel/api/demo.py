"""A small synthetic news corpus with an index planted in it."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator

from sqlsel.api.ingest import ingest
from sqlsel.api.result import Result
from sqlsel.api.runs import optimize
from sqlsel.errors import SqlselError, option
from sqlsel.indices.formulas import Array

PLANTED = "(gasoline OR inflation OR wage) AND (shortage OR surge)"

_TOPICS = {
    "Prices": "inflation gasoline wage price rent grocery cost fuel salary food surge shortage",
    "Supply": "shortage surge delay factory shipment port supplier inventory steel freight gasoline output",
    "Policy": "congress deficit legislation regulation budget tax senate vote spending treasury reform law",
    "Markets": "equity volatility bond investor risk stock dividend trader fund yield currency profit",
    "Outlook": "economy economic uncertainty uncertain recession growth forecast confidence survey recovery "
    "inflation surge",
    "Jobs": "unemployment layoff worker union employer pension strike career payroll factory skill wage",
    "Housing": "mortgage home builder loan bank land apartment permit credit buyer construction rent",
    "Sport": "club coach season match player stadium goal league injury ticket champion fan",
    "Arts": "film museum novel concert actor gallery festival theater album poet stage critic",
    "Weather": "storm rain drought harvest flood crop river snow farmer heat wind coast",
}
_SENTENCES = (
    "The {} was in the news with the {}.",
    "Some said that the {} had more to do with the {}.",
    "There is still no word on the {} or the {}.",
    "After the {}, many asked about the {}.",
    "It was the {}, and not the {}, that they had in mind.",
)
_SOURCES = ("Synthetic Courier", "Synthetic Herald", "Synthetic Post")
_NOISE = 0.15  # in the target, as a share of the planted index's standard deviation


class Demo(NamedTuple):
    folder: Path
    articles: int
    result: Result
    in_both: int  # articles that the planted query and the one found both select
    only_planted: int
    only_found: int


def run_demo(out: str | None) -> Demo:
    """Write the articles and a target into a new folder, and search for the planted query."""
    folder, articles = _new_folder(out), synthetic_articles()
    articles.to_csv(folder / "articles.csv", index=False)
    with ingest(folder / "news.duckdb", folder / "articles.csv") as corpus:
        noisy_target(corpus.index(PLANTED)).to_csv(folder / "target.csv", index=False)
        result = optimize(corpus, folder / "target.csv", benchmarks=["inflation"], out=folder / "run")
        counts = corpus.compare(PLANTED, result).series[["in_both", "only_first", "only_second"]].sum()
    return Demo(folder, len(articles), result, *counts)


def _new_folder(name: str | None) -> Path:
    folder, number = Path(name or "sqlsel-demo"), 1
    while folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
        if name:
            raise SqlselError(f"{folder} is not an empty folder. Give {option.out} a new one.")
        number += 1
        folder = Path(f"sqlsel-demo-{number}")
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def synthetic_articles(seed: int = 0, months: int = 240, per_month: int = 100) -> pd.DataFrame:
    """Write articles from January 2000 on, each on two topics. Interest in topics and words drifts.

    An article ends by saying which way its first word is moving: mostly as the interest in its topic does.
    """
    rng, moves = np.random.default_rng(seed), np.random.default_rng([seed, 1])
    names, words = list(_TOPICS), [topic.split() for topic in _TOPICS.values()]
    interest, fashion = np.zeros(len(names)), np.zeros((len(names), max(map(len, words))))
    rows: list[tuple[object, ...]] = []
    for month in pd.date_range("2000-01-01", periods=months, freq="MS"):
        change = rng.normal(0, 0.15, len(names)) - 0.1 * interest
        interest = interest + change
        fashion = 0.7 * fashion + rng.normal(0, 0.4, fashion.shape)
        for topics in _draw(rng, interest, (per_month, 2)):
            day = month.replace(day=int(rng.integers(1, 29))).date()
            drawn = [[words[t][at] for at in _draw(rng, fashion[t, : len(words[t])], (4,))] for t in topics]
            pairs = zip(rng.integers(len(_SENTENCES), size=4), *drawn, strict=True)
            text = " ".join(_SENTENCES[pattern].format(*pair) for pattern, *pair in pairs)
            verb = "rose" if moves.normal(change[topics[0]], 0.15) > 0 else "fell"
            text += f" The {drawn[0][0]} {verb}."
            title = f"{names[topics[0]]} and {names[topics[1]].lower()}"
            rows.append((f"a{len(rows) + 1}", day, _SOURCES[rng.integers(len(_SOURCES))], title, text))
    return pd.DataFrame(rows, columns=["id", "date", "source", "title", "text"])


def _draw(rng: Generator, log_odds: Array, shape: tuple[int, ...]) -> Array:
    return (log_odds + rng.gumbel(size=(*shape, len(log_odds)))).argmax(axis=-1)


def noisy_target(index: pd.DataFrame, seed: int = 0) -> pd.DataFrame:
    """Rescale an index and add noise, so that it looks like a survey's series."""
    scores = (index["index"] - index["index"].mean()) / index["index"].std()
    noise = np.random.default_rng(seed).normal(0, _NOISE, len(index))
    return pd.DataFrame({"date": index["period"], "value": (3 + scores + noise).round(3)})
