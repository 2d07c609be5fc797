"""Ingest beside scikit-learn's CountVectorizer, SQLite FTS5 and tantivy, and appends to a large store.

Each contender runs in a process of its own and reads the same Parquet file; its start-up is counted.
"""

import os
import tempfile
from collections.abc import Iterator
from datetime import date, timedelta
from functools import partial
from pathlib import Path

from benchmarks.measuring import ROUNDS, header, middle, run_python, show


def generate(path: Path, words: int, seed: int = 0, length: int = 500, distinct: int = 200_000) -> None:
    """Write articles of English words at Zipf's frequencies, with set phrases, sentences and capitals."""
    import numpy as np
    import pyarrow as pa
    import pyarrow.compute as pc
    import pyarrow.parquet as pq
    from textblob.en import lexicon, spelling

    random = np.random.default_rng(seed)
    common = sorted(spelling.items(), key=lambda item: -item[1])
    listed = list(dict.fromkeys([word for word, _ in common] + [word for word in lexicon if word.isalpha()]))
    listed += [f"{number / 10}" if number % 2 else f"x{number}" for number in range(distinct - len(listed))]
    plain = pa.array(listed)
    endings = [pc.binary_join_element_wise(plain, mark, "") for mark in ",."]
    forms = pa.concat_arrays([plain, *endings, pc.utf8_capitalize(plain)])
    weights = np.cumsum(1 / (np.arange(len(listed)) + 2.7) ** 1.1)
    follower = random.integers(100, 5000, len(listed))
    articles = max(1, words // length)
    schema = pa.schema({"id": pa.int64(), "date": pa.date32(), "text": pa.string()})
    with pq.ParquetWriter(path, schema) as writer:
        for start in range(0, articles, 4000):
            ids = np.arange(start, min(start + 4000, articles))
            size = len(ids) * length
            drawn = np.searchsorted(weights, random.random(size) * weights[-1])
            phrased = np.flatnonzero((random.random(size - 1) < 0.15) & (drawn[:-1] > 100))
            drawn[phrased + 1] = follower[drawn[phrased]]
            form = random.choice(3, size, p=[0.9, 0.055, 0.045])
            form[1:][form[:-1] == 2] = 3
            bounds = np.arange(0, size + 1, length)
            texts = pc.binary_join(
                pa.ListArray.from_arrays(bounds, forms.take(drawn + form * len(listed))), " "
            )
            days = [date(2000, 1, 1) + timedelta(days=int(day)) for day in ids * 7900 // articles]
            writer.write_table(pa.table([ids, days, texts], schema=schema))


def _texts(source: str) -> Iterator[str]:
    import pyarrow.parquet as pq

    for batch in pq.ParquetFile(source).iter_batches(4000, columns=["text"]):
        yield from batch["text"].to_pylist()


def _count_vectorizer(source: str) -> None:
    from sklearn.feature_extraction.text import CountVectorizer

    CountVectorizer().fit_transform(_texts(source))


def _fts5(source: str) -> None:
    import sqlite3

    with sqlite3.connect(f"{source}.sqlite") as connection:
        connection.execute("CREATE VIRTUAL TABLE articles USING fts5(text)")
        connection.executemany("INSERT INTO articles VALUES (?)", ((text,) for text in _texts(source)))


def _tantivy(source: str) -> None:
    import tantivy

    os.mkdir(folder := f"{source}.tantivy")
    schema = tantivy.SchemaBuilder().add_text_field("text", stored=True).build()
    writer = tantivy.Index(schema, folder).writer(1_000_000_000)
    for text in _texts(source):
        writer.add_document(tantivy.Document(text=text))
    writer.commit()
    writer.wait_merging_threads()


def _real(path: Path) -> None:
    """Write the text of three real corpora to one file."""
    import pandas as pd

    names = ("beige_book", "fed_speeches", "wikipedia_events")
    files = [Path(os.environ["SQLSEL_DATA"], "corpora", f"{name}.parquet") for name in names]
    tables = (pd.read_parquet(file, columns=["date", "text"]).assign(source=file.stem) for file in files)
    pd.concat(table.astype({"date": "datetime64[s]"}) for table in tables).to_parquet(path, index=False)


def _ingest(store: Path, source: Path) -> dict[str, float]:
    return run_python("-m", "sqlsel", "ingest", store, source)


def _round(source: Path) -> dict[str, dict[str, float]]:
    with tempfile.TemporaryDirectory() as folder:
        link = Path(folder, source.name)
        link.symlink_to(source)
        return {"sqlsel": _ingest(Path(folder, "news.duckdb"), link)} | {
            peer: run_python("-c", f"from benchmarks import ingest; ingest._{peer}({str(link)!r})")
            for peer in ("count_vectorizer", "fts5", "tantivy")
        }


def peers() -> None:
    """Time each tool on the real text, where there is some, and on generated text."""
    with tempfile.TemporaryDirectory() as folder:
        writers = {"real": _real} if "SQLSEL_DATA" in os.environ else {}
        for name, write in (writers | {"generated": partial(generate, words=60_000_000)}).items():
            write(source := Path(folder, f"{name}.parquet"))
            rounds = [_round(source) for _ in range(ROUNDS)]
            taken = {tool: middle(one[tool] for one in rounds) for tool in rounds[0]}
            header(f"{name} text", "seconds", "peak GB", "times CountVectorizer")
            for tool, run in taken.items():
                speed = taken["count_vectorizer"]["seconds"] / run["seconds"]
                show(tool, run["seconds"], run["peak_mb"] / 1e3, speed)


def appends(most: int) -> None:
    """Add 1,000 articles to a store of the `most` articles, and to one a tenth as large."""
    articles = partial(generate, length=100, distinct=1_000_000)
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "articles.parquet")
        stores = {size: Path(folder, f"{size}.duckdb") for size in (most // 10, most)}
        built, added = {}, {size: [] for size in stores}
        for size, store in stores.items():
            articles(source, 100 * size)
            built[size] = _ingest(store, source)
        for seed in range(1, 6):
            articles(source, 100 * 1000, seed)
            for size, store in stores.items():
                added[size].append(_ingest(store, source))
    header("articles in the store", "seconds to ingest", "peak GB", "seconds to append 1,000")
    rows = [(one["seconds"], one["peak_mb"] / 1e3, middle(added[n])["seconds"]) for n, one in built.items()]
    for size, row in zip(stores, rows, strict=True):
        show(f"{size:,}", *row)
    show("ratio", *(large / small for small, large in zip(*rows, strict=True)))
