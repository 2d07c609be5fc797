"""A store's own articles, read back as if from a file."""

import re
from collections.abc import Iterator
from itertools import groupby

import duckdb
import numpy as np
import pyarrow as pa

from sqlsel.ingestion.keys import hashes, link_keys
from sqlsel.ingestion.log import insert
from sqlsel.sqltext import sql_file
from sqlsel.store.punctuation import STORED_SINCE, read_punctuation
from sqlsel.store.store import FORMAT_VERSION, Store

_ROWS = 2048


def stored_articles(store: Store) -> Iterator[pa.Table]:
    """Yield the articles in order, with their passages joined, and less any title that was put in front."""
    with store.cursor() as cursor:
        reader = cursor.sql("SELECT * EXCLUDE (month) FROM documents").to_arrow_reader(_ROWS)
        rest = reader.schema.empty_table()
        for batch in reader:
            table = pa.concat_tables([rest, pa.table(batch)])
            last = int(_firsts(table)[-1])
            rest = table.slice(last)
            if last:
                yield _whole(table.slice(0, last), store.meta["with_title"] == "true")
        yield _whole(rest, store.meta["with_title"] == "true")


def _firsts(table: pa.Table) -> np.ndarray:
    return np.flatnonzero(table["passage"].fill_null(1).to_numpy() == 1)


def _whole(table: pa.Table, with_title: bool) -> pa.Table:
    firsts = _firsts(table)
    owners, parts = np.searchsorted(firsts, np.arange(len(table)), side="right"), table["text"].to_pylist()
    texts = [
        "\n\n".join(text or "" for _, text in own)
        for _, own in groupby(zip(owners, parts, strict=True), lambda pair: pair[0])
    ]
    articles = table.take(firsts).drop_columns(["text", "passage"])
    if with_title:
        texts = list(map(_untitled, texts, articles["title"].to_pylist()))
    names = ["row" if name == "doc" else name for name in articles.column_names]
    return articles.rename_columns(names).append_column("text", pa.array(texts, pa.large_string()))


def _untitled(text: str, title: str | None) -> str:
    if title and text.startswith(title):
        return text[len(title) :].lstrip()
    return re.sub(r"\A" + r"\s*".join(map(re.escape, (title or "").split())) + r"\s*", "", text)


def migrate(connection: duckdb.DuckDBPyConnection, path: str, meta: dict[str, str]) -> None:
    """Bring a draft of an earlier format up to date."""
    version = int(meta.get("format_version", FORMAT_VERSION))
    if version == 1:
        _renew_keys(connection, path)
    if version < STORED_SINCE:
        connection.execute(re.findall("CREATE TABLE doc_punctuation .*", sql_file("schema"))[0])
        with Store(path) as store:
            for rows in read_punctuation(store) if store.has_text else ():
                insert(connection, "doc_punctuation", rows)


def _renew_keys(connection: duckdb.DuckDBPyConnection, path: str) -> None:
    """The keys of format 1 knew no source of an id, and no date of a text."""
    link_keys(connection)
    records = connection.execute("SELECT record FROM linked ORDER BY article").fetchnumpy()["record"]
    with Store(path) as store:
        keys = np.vstack([hashes(table) for table in stored_articles(store)])
    connection.execute("DELETE FROM article_keys")
    columns = [np.asarray(records), keys[:, 1], keys[:, 2], np.ones(len(keys), bool)]
    insert(connection, "article_keys", pa.table(columns, ["record", "id", "text", "stored"]))
