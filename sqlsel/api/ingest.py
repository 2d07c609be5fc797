"""`sqlsel.ingest`."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from sqlsel.api.corpus import Corpus
from sqlsel.api.signatures import takes
from sqlsel.declarations import known_only
from sqlsel.errors import SqlselError, warn
from sqlsel.ingestion.account import Account
from sqlsel.ingestion.settings import Loading
from sqlsel.readers.options import ArticleOptions
from sqlsel.store.settings import TextSettings

if TYPE_CHECKING:
    from sqlsel.api.keywords import IngestKeywords

_GROUPS = (TextSettings, Loading, ArticleOptions)
_ARTICLE_SUFFIXES = (".csv", ".tsv", ".parquet", ".jsonl", ".json", ".xlsx", ".txt", ".docx", ".zip", ".gz")


@takes(_GROUPS)
def ingest(
    path: str | os.PathLike[str], sources: Any, *, spark: Any = None, **settings: "Unpack[IngestKeywords]"
) -> Corpus:
    """Make the store at `path`, or add to it, from files, folders or DataFrames. It is all or nothing.

    The corpus's `account` says what was read, stored and skipped. With `spark`, a SparkSession or a master
    URL, the work is done there, a source may be a Spark DataFrame, and the store is a new folder.

    >>> articles = pd.DataFrame({"date": ["2008-10-15"], "text": ["Prices rose. Wages fell."]})
    >>> sqlsel.ingest("passages.duckdb", articles, passage=1).account.documents
    2
    """
    account = write_store(path, sources, spark, **settings)
    if account.skipped or account.repeated_ids or account.duplicate_texts:
        warn(str(account))
    return Corpus(path, account=account)


def write_store(path: str | os.PathLike[str], sources: Any, spark: Any = None, **settings: Any) -> Account:
    given = known_only(settings, _GROUPS)
    text, options, loading = given.build(TextSettings), given.build(ArticleOptions), given.build(Loading)
    if Path(path).suffix.lower() in _ARTICLE_SUFFIXES:
        raise SqlselError(
            f"{path} is not a name for a store. The store comes first: news.duckdb, then the articles."
        )
    listed = list(sources) if isinstance(sources, list | tuple | Iterator) else [sources]
    if spark is not None or any(type(source).__module__.startswith("pyspark.") for source in listed):
        from sqlsel.spark.ingest import ingest_on_spark

        return ingest_on_spark(path, listed, text, options, loading, spark)
    from sqlsel.ingestion.ingest import ingest as load

    return load(path, listed, text, options, loading)
