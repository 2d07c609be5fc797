"""How often a store's one lemma for a Japanese word is the one that Sudachi reads in the sentence.

SQLSEL_DATA=FOLDER python -m benchmarks.japanese
"""

import unicodedata
from collections import Counter

import pandas as pd

from benchmarks.measuring import header, show
from benchmarks.real import data, ingested, run_parts
from sqlsel.text.japanese import PREDICATE, spaced


def lemmas():
    stored = dict(ingested("japan_watchers").connection.execute("SELECT word, token FROM words").fetchall())
    texts, readings = pd.read_parquet(data("corpora/japan_watchers.parquet"))["text"].dropna(), Counter()
    list(spaced((unicodedata.normalize("NFKC", text) for text in texts), " ", readings))
    table = pd.DataFrame(list(readings)).assign(mentions=readings.values())
    table["agreeing"] = table["mentions"] * (table["word"].map(stored) == table["lemma"])
    header("words", "mentions", "with that lemma")
    for name, rows in (("all", table), ("verbs, adjectives and adverbs", table[table["role"] == PREDICATE])):
        show(name, f"{rows['mentions'].sum():,}", f"{rows['agreeing'].sum() / rows['mentions'].sum():.1%}")


if __name__ == "__main__":
    run_parts(lemmas)
