"""Commands that make a corpus and describe it."""

from typing import Any

import sqlsel
from sqlsel.cli.command import (
    BY_SOURCE,
    DB,
    FILE_FLAGS,
    FREQUENCY,
    QUERY,
    argument,
    command,
    option,
)
from sqlsel.cli.output import print_sql


@command(
    example="mine.duckdb articles.csv",
    takes=lambda: sqlsel.ingest,
    usual=f"--passage --language --with-title --text-column --date-column --source-column {FILE_FLAGS} "
    "--skip-bad --drop-duplicates --replace",
)
@DB
@argument("sources", nargs=-1, required=True, help="Files of articles, folders or archives.")
@option("--spark", metavar="MASTER", help="Ingest on Spark, into a new folder of Parquet files.")
def ingest(db: str, **options: Any) -> None:
    """Load articles into a store, or add them to one."""
    from sqlsel.api.ingest import write_store

    print(write_store(db, **options))


@command(
    example="articles.csv",
    takes=lambda: sqlsel.preview,
    usual=f"--column --text-column --date-column --rows {FILE_FLAGS}",
)
@argument("file", help="Articles, a target, counts or a lexicon.")
@option("--with-title", is_flag=True, help="Keep the rows that have only a title.")
def preview(file: str, **options: Any) -> None:
    """Show how a file will be read, and store nothing."""
    print(sqlsel.preview(file, **options))


@command("add-columns", example="news.duckdb scores.csv")
@DB
@argument("table", help="A column id or doc, perhaps source and passage too, and the columns to add.")
@option("--replace", is_flag=True, help="Change values that are stored already.")
def add_columns(db: str, **options: Any) -> None:
    """Give documents values from a table, such as a language model's scores."""
    print(sqlsel.open(db).add_columns(**options))


@command(example="news.duckdb --source 'Synthetic Post' --end 2000", takes=lambda: sqlsel.Corpus.remove)
@DB
def remove(db: str, **options: Any) -> None:
    """Take articles, near copies or boilerplate out of a store."""
    print(sqlsel.open(db).remove(**options))


@command(example="news.duckdb --with-title", takes=lambda: sqlsel.Corpus.rebuild)
@DB
def rebuild(db: str, **options: Any) -> None:
    """Process a store's articles again, under the latest text rules or other settings."""
    print(sqlsel.open(db).rebuild(**options))


@command(example="news.duckdb")
@DB
def info(db: str) -> None:
    """Describe a corpus: size, dates, sources, gaps, faults."""
    print(sqlsel.open(db).info())


@command(example="news.duckdb 'inflat*'")
@DB
@argument("pattern", required=False, help="Part of a word, or a word with * and ?.")
def vocab(db: str, pattern: str | None = None) -> None:
    """List tokens and their written forms."""
    from sqlsel.store.vocabulary import vocab_sql

    print_sql(sqlsel.open(db).connection, vocab_sql(pattern))


@command(
    example="news.duckdb 'inflation AND wage'",
    takes=lambda: sqlsel.Corpus.sql,
    usual="--frequency --by-source --index --where",
)
@DB
@QUERY
@FREQUENCY
@BY_SOURCE
def sql(db: str, **options: Any) -> None:
    """Print the SQL that counts a query. To run SQL of your own, use `sqlsel query`."""
    print(sqlsel.open(db).sql(**options) + ";")
