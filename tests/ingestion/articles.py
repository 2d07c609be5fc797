"""Small generated articles, and ways to look at a store."""

import random
from datetime import date

import pyarrow as pa

from sqlsel.store.store import Store

SENTENCES = [
    "Interest rates rose in March, the Fed said.",
    "Banks lost interest; rates of return fell by 5 percent.",
    "The S&P's rally lifted stock markets.",
    "Prices and wages are rising in New York.",
    "A weak labor market worries Gates.",
    "The café raised its price.",
]


def articles(start, stop, **columns):
    numbers = range(start, stop)
    texts = [" ".join(random.Random(n).choices(SENTENCES, k=1 + n % 4)) + f" Item {n} ends." for n in numbers]
    dates = [date(2000 + n // 60, 1 + n // 5 % 12, 1 + n % 5) for n in numbers]
    sources = [["Post", "Times"][n % 2] for n in numbers]
    return pa.table(
        {"id": [f"a{n}" for n in numbers], "date": dates, "source": sources, "text": texts} | columns
    )


def of_texts(*texts, **columns):
    return pa.table({"date": [date(2020, 1, 15)] * len(texts), "text": texts} | columns)


def rows(path, sql):
    with Store(path) as store:
        return store.connection.execute(sql).fetchall()


def contents(path):
    tables = ("documents", "doc_tokens", "doc_words", "words", "vocabulary", "calendar")
    return {table: rows(path, f"FROM {table} ORDER BY ALL") for table in tables}
