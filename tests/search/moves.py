"""Articles that say which way things are moving. Prices follow one cycle, and jobs another."""

import re

import numpy as np
import pandas as pd
from scipy.signal import lfilter

ENGLISH = {
    "prices": "price cost fuel",
    "jobs": "employment payroll workforce",
    "empty": "level pace",  # these move as the prices do, and more often
    "other": "museum concert garden bridge castle forest island library piano guitar",
    "rising": "rose increased",
    "falling": "fell declined",
    "dear": "shortage surcharge",  # these come with rising prices, and stand near no verb
    "cheap": "discount bargain",
    "frame": "the {noun} {verb} and it was said to be so by them",
}
PORTUGUESE = {
    "prices": "preço custo combustível",
    "jobs": "emprego salário trabalho",
    "empty": "nível ritmo",
    "other": "museu concerto jardim castelo piano livro teatro hotel",
    "rising": "subiu aumentou",
    "falling": "caiu diminuiu",
    "dear": "escassez sobretaxa",
    "cheap": "desconto promoção",
    "frame": "o {noun} {verb} bruscamente e foi isso que eles nos disseram",
}
MONTHS, PER_MONTH = 170, 40
NO_PHRASES = {"min_bigrams": 10**6, "min_trigrams": 10**6}  # which keeps the references simple


def moving_articles(words=ENGLISH, seed=0):
    """Return the articles, and a table of the two cycles."""
    rng, frame = np.random.default_rng(seed), words["frame"]
    words, months = (
        {name: text.split() for name, text in words.items()},
        pd.date_range("2000", periods=MONTHS, freq="MS"),
    )
    cycles = pd.DataFrame(
        lfilter([1], [1, -0.7], rng.normal(size=(MONTHS, 2)), axis=0), months, ["prices", "jobs"]
    )
    cycles, rows = cycles / cycles.std(), []
    for month, (prices, jobs) in cycles.iterrows():
        pushes = {"prices": prices, "jobs": jobs, "empty": 2 * prices, "other": 0}
        for number in range(PER_MONTH):
            sentences = []
            for group in rng.choice(list(pushes), 2, replace=False):
                way = "rising" if rng.random() < 1 / (1 + np.exp(-pushes[group])) else "falling"
                for noun in rng.choice(words[group], 1 + (rng.random() < 0.5), replace=False):
                    sentences.append(frame.format(noun=noun, verb=words[way][rng.integers(2)]))
            for group, push in (("dear", prices), ("cheap", -prices)):
                sentences += [word for word in words[group] if rng.random() < 0.05 * np.exp(0.5 * push)]
            rows.append((month, f"Paper {number % 2}", ". ".join([*sentences, str(len(rows))])))
    return pd.DataFrame(rows, columns=["date", "source", "text"]), cycles


def near_share(articles, nouns, verbs):
    """Return by month the share of the articles with at most six words between a noun and a verb."""
    one, other, gap = f"(?:{'|'.join(nouns)})", f"(?:{'|'.join(verbs)})", r"\W+(?:\w+\W+){0,6}"
    pattern = re.compile(rf"\b(?:{one}{gap}{other}|{other}{gap}{one})\b")
    return articles["text"].map(lambda text: bool(pattern.search(text))).groupby(articles["date"]).mean()


def direction(articles, nouns, words=ENGLISH):
    rising, falling = (near_share(articles, nouns, words[way].split()) for way in ("rising", "falling"))
    return rising - falling
