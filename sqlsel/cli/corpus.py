"""Commands that make a corpus, describe it, and count a query in it."""

import sys
from typing import Any

import sqlsel
from sqlsel.cli.command import (
    DB,
    FILE_FLAGS,
    FREQUENCY,
    PLOT,
    QUERY,
    SHADE,
    XLABEL,
    YLABEL,
    argument,
    command,
    option,
)
from sqlsel.cli.output import print_sql, print_table
from sqlsel.errors import SqlselError
from sqlsel.periods import ordinal, plural

_BY_SOURCE = option("--by-source", is_flag=True, help="One row for each period and source.")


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
@_BY_SOURCE
def sql(db: str, **options: Any) -> None:
    """Print the SQL that counts a query. To run SQL of your own, use `sqlsel query`."""
    print(sqlsel.open(db).sql(**options) + ";")


@command(
    example="news.duckdb 'inflation AND wage' --save wages.toml",
    takes=lambda: sqlsel.Corpus.index,
    usual="--save --title --frequency --by-source --index --minus --lexicon --weight --smooth --where --plot",
)
@DB
@QUERY
@FREQUENCY
@_BY_SOURCE
@option("--save", metavar="FILE.toml", help="Also save the index, so that the file can stand for it.")
@option("--title", metavar="TEXT", help="The saved index's title. Default: the file's name.")
@option("--description", metavar="TEXT", help="The saved index's description.")
@option("--overwrite", is_flag=True, help="Replace a saved index that is there.")
@PLOT(help="Also draw the index, as PNG, SVG or PDF.")
@XLABEL
@YLABEL
@SHADE
def index(db: str, query: str, by_source: bool = False, plot: str | None = None, **options: Any) -> None:
    """Count a query's documents in each period, and save it as an index."""
    from sqlsel.api.indices import index_table, read_index, series_sql, settled

    store, frequency = sqlsel.open(db).store, options.pop("frequency", None)
    saving = [options.pop(name, None) for name in ("save", "title", "description", "overwrite")]
    xlabel, ylabel, shade = (options.pop(name, None) for name in ("xlabel", "ylabel", "shade"))
    if not plot and (xlabel or ylabel or shade):
        raise SqlselError("Labels and shading are for a figure. Add --plot.")
    selection = read_index(store, query, options, frequency)
    found = settled(store, selection, *saving)
    if found.is_plain and not plot:  # the usual case needs DuckDB alone, and so starts several times as fast
        cursor = store.connection.execute(series_sql(store, found, by_source))
        columns, rows = [column[0] for column in cursor.description], cursor.fetchall()
    else:
        table = index_table(store, found, by_source)
        columns, rows = list(table), list(table.itertuples(index=False, name=None))
    if plot:
        from sqlsel.api.series import read_optional
        from sqlsel.figures.annotation import Annotation
        from sqlsel.figures.drawing import save
        from sqlsel.figures.indices import index_figure

        title = selection.definition.title if selection.definition else query
        is_named = title and not (options or selection.part or selection.record)
        figure = index_figure(table, found.frequency, saving[1] or (title if is_named else str(found)))
        save(Annotation.of(["index"], xlabel, ylabel, read_optional(shade)).applied("index", figure), plot)
    print_table(columns, rows)
    numbers = {ordinal(row[0], found.frequency) for row in rows}
    if gaps := max(numbers) - min(numbers) + 1 - len(numbers):
        print(f"note: no row for {plural(gaps, found.frequency)} with no documents.", file=sys.stderr)
