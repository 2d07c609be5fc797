"""Small stores for the tests of queries."""

import warnings

import pandas as pd

from sqlsel.api.ingest import write_store as ingest
from sqlsel.store.store import Store
from tests.reference import random_documents

DOCUMENTS, TEXTS = random_documents(160)


def make_store(folder, table, **settings):
    with warnings.catch_warnings(action="ignore"):
        ingest(folder / "corpus.duckdb", pd.DataFrame(table), **settings)
    return Store(folder / "corpus.duckdb")


def random_store(folder):
    """Store `DOCUMENTS`, with their number in that list as the id."""
    table = {
        "id": range(len(TEXTS)),
        "date": [str(document.date) for document in DOCUMENTS],
        "source": [document.source for document in DOCUMENTS],
        "text": TEXTS,
    }
    return make_store(folder, table, min_bigrams=8, min_trigrams=4)


def news_store(folder):
    texts = [
        "The economy is uncertain. Economies face uncertainties, and the Federal Reserve said so.",
        "Stock markets fell, and the S&P with them. Wages rose as prices did.",
        "A tariff threatens the stock market. The price of a wage is uncertainty.",
    ]
    dates = ["2008-01-15", "2008-01-20", "2008-03-02"]
    return make_store(folder, {"date": dates, "source": ["Times", "Post", "Times"], "text": texts})


def token_store(folder):
    rows = [
        (1, "stock_market"),
        (1, "uncertain"),
        (2, "uncertainty"),
        (2, "stock"),
        (2, "market"),
        (3, "stockx"),
    ]
    table = [{"doc": doc, "token": token, "month": "2008-01-01"} for doc, token in rows]
    return make_store(folder, table)


def cases(path):
    """Read a fixture: each case is a line `-- query: ...` and the text that it should give."""
    blocks = ("\n" + path.read_text(encoding="utf-8")).split("\n-- query: ")[1:]
    return [(query, expected.strip()) for query, _, expected in (block.partition("\n") for block in blocks)]
