"""Commands that show why an index moves."""

import shutil
import sys
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import sqlsel
from sqlsel.cli.command import A_QUERY, DB, FREQUENCY, PLOT, QUERY, SEED, argument, command, option
from sqlsel.cli.output import print_frame, print_sql, print_table
from sqlsel.errors import SqlselError
from sqlsel.sqltext import identifier
from sqlsel.tabletext import layout, printable

if TYPE_CHECKING:
    import duckdb

_PERIOD = option("--period", metavar="PERIOD", help="Such as 2008, 2008Q4, 2008-10 or 2008-09:2009-03.")
_TERMINAL_ARTICLES = 50


def _tables(*names: str) -> Any:
    return option("--table", type=click.Choice(names), help="Print this table alone and in full.")


@command(
    example="news.duckdb inflation --period 2008-10",
    takes=lambda: sqlsel.Corpus.articles,
    usual="--period --source --sample --seed --index --where",
)
@DB
@QUERY
@_PERIOD
@option("--source", metavar="NAME", help="Only this source.")
@option("--sample", type=int, metavar="N", help="Draw this many at random.")
@SEED
def articles(db: str, **options: Any) -> None:
    """List the documents that a query selects."""
    _print_articles(sqlsel.open(db).articles(**options))


@command(
    example="news.duckdb 'inflation OR wage' --period 2008-10",
    takes=lambda: sqlsel.Corpus.explain,
    usual="--period --table --frequency --where",
)
@DB
@QUERY
@_PERIOD
@FREQUENCY
@_tables("terms", "series", "sources", "peaks", "words", "typical")
def explain(db: str, table: str | None = None, **options: Any) -> None:
    """Show what each term and source adds to an index, and what sets a period apart."""
    if table in ("words", "typical") and "period" not in options:
        raise SqlselError(f"--table {table} describes one period. Add --period.")
    _print_findings(sqlsel.open(db).explain(**options), table, "terms")


@command(example="news.duckdb inflation --count 4")
@DB
@QUERY
@option("--count", type=int, metavar="N", help="The topics to find. Default: 6.")
@SEED
@PLOT(help="Also draw the topics' parts, as PNG, SVG or PDF.")
@FREQUENCY
@_tables("series", "documents")
def topics(db: str, table: str | None = None, plot: str | None = None, **options: Any) -> None:
    """Split an index among the topics of its documents."""
    found = sqlsel.open(db).topics(**options)
    if plot:
        from sqlsel.figures.drawing import save
        from sqlsel.figures.indices import topics_figure

        save(topics_figure(found), plot)
    _print_findings(found, table, "table")


@command(example="news.duckdb inflation 'inflation OR price'")
@argument("db", help="The store. For a table of runs it may be left out.")
@argument("queries", nargs=-1, required=True, help=f"Two of these: {A_QUERY}. Or more runs' folders.")
@option("--out", metavar="FILE", help="Also write the table of runs, as .csv or .tex.")
@FREQUENCY
@_tables("series", "only-first", "only-second", "runs")
def compare(
    db: str, queries: tuple[str, ...], table: str | None = None, out: str | None = None, **options: Any
) -> None:
    """Compare two queries' indices and documents, or put runs in one table."""
    from sqlsel.results.folder import RECORD

    runs = (db, *queries) if Path(db, RECORD).is_file() else queries
    if runs[2:] or runs[0] == db or table == "runs" or out:
        if table not in (None, "runs") or options:
            raise SqlselError(
                "--table and --frequency are for two queries. Leave them out for a table of runs."
            )
        _print_runs(sqlsel.compare(*runs, out=out))
        return
    if len(queries) < 2:
        raise SqlselError("Give a second query to compare the first with.")
    found = sqlsel.open(db).compare(*queries, **options)
    if table in ("only-first", "only-second"):
        _print_articles(found.only_first if table == "only-first" else found.only_second)
    else:
        _print_findings(found, table, "table")
    if all(Path(one, RECORD).is_file() for one in runs):
        print("note: add --table runs for these runs' test results side by side.", file=sys.stderr)


def _print_runs(table: Any) -> None:
    """A terminal gets a column for each run, and then the verdicts."""
    if not sys.stdout.isatty():
        print_frame(table)
        return
    width, figures = shutil.get_terminal_size().columns, table.drop(columns=["run", "verdict", "query"])
    print(
        layout(["", *table["run"]], [(name, *own) for name, own in figures.items()], width, decimals=3),
        end="\n\n",
    )
    for row in table.itertuples():
        print(textwrap.fill(printable(f"{row.run}: {row.verdict}"), width, subsequent_indent="  "))


@command(example='news.duckdb "SELECT source, count(*) FROM documents GROUP BY 1 ORDER BY 1"')
@DB
@argument("sql", help="One statement. SHOW TABLES lists what there is to read.")
def query(db: str, sql: str) -> None:
    """Run your own SELECT on the store. For the SQL behind a keyword query, use `sqlsel sql`."""
    from sqlsel.inspection.statements import confined

    with confined(db, sql) as connection:
        print_sql(connection, sql)


@command(example="news.duckdb wages 'wage OR salary'")
@DB
@argument("name", required=False, help="What to call it in SQL.")
@argument("query", required=False, help="The documents that it holds.")
@option("--overwrite", is_flag=True, help="Replace a saved view of that name.")
@option("--drop", is_flag=True, help="Remove the saved view NAME.")
def view(
    db: str, name: str | None = None, query: str | None = None, overwrite: bool = False, drop: bool = False
) -> None:
    """Save a selection in the store as a view, or list those saved."""
    from sqlsel.inspection.views import drop_view, saved_views

    corpus = sqlsel.open(db)
    if name is None and not drop:
        print_table(["name", "query"], iter(saved_views(corpus.store).items()))
    elif name is None or drop == (query is not None):
        raise SqlselError("Give a NAME and a QUERY to save a view, or a NAME and --drop to remove one.")
    elif query is None:
        drop_view(corpus.store, name)
    else:
        corpus.save_view(name, query, overwrite=overwrite)
        print(f'Saved. Read it with: sqlsel query {db} "FROM {name}"', file=sys.stderr)


def _print_findings(found: Any, table: str | None, main: str) -> None:
    """Print the table asked for; failing that, all of them to a terminal and the main one to a pipe."""
    if table is None and sys.stdout.isatty():
        print(found)
    elif parts := getattr(found, "parts", None):
        import pandas as pd

        tables = {name: getattr(part, table or main) for name, part in parts.items()}
        print_frame(pd.concat(tables, names=["query", None]).reset_index(level=0))
    else:
        print_frame(getattr(found, table or main))


def _print_articles(relation: "duckdb.DuckDBPyRelation") -> None:
    *_, parts, terms, snippet = map(identifier, relation.columns)
    # Dimensions are kept apart by a bar, which a flat list of terms would not do.
    joined = f"array_to_string([array_to_string(hit, ', ') FOR hit IN {terms}], ' | ')"
    if not sys.stdout.isatty():
        flat = {terms: joined}
        for name, kind in zip(relation.columns, relation.types, strict=True):
            if name.rstrip("_") == "statements" and str(kind) == "VARCHAR[]":
                flat[name] = f"array_to_string({name}, ' | ')"
        replaced = ", ".join(f"{sql} AS {name}" for name, sql in flat.items())
        print_table(relation.columns, relation.select(f"* REPLACE ({replaced})").iter_rows())
        return
    if relation.columns[-3].rstrip("_") == "parts":
        hits = f"[array_to_string(hit, ', ') FOR hit IN {terms} IF len(hit) > 0]"
        joined = f"concat_ws(': ', {parts}, array_to_string({hits}, ' | '))"
    shown = relation.select(f"doc, date, source, {joined}, title, {snippet}")
    rows = shown.limit(_TERMINAL_ARTICLES + 1).fetchall()
    _print_with_snippets(rows[:_TERMINAL_ARTICLES])
    if len(rows) > _TERMINAL_ARTICLES:
        advice = "Narrow them with --period or --sample, or add > FILE.csv for all."
        print(f"These are the first {_TERMINAL_ARTICLES}. {advice}", file=sys.stderr)
    elif not rows:
        print("No document is selected.", file=sys.stderr)


def _print_with_snippets(rows: list[tuple[Any, ...]]) -> None:
    """Print a table with each title and snippet under its row, since a column would cut them short."""
    width = shutil.get_terminal_size().columns
    table = layout(["doc", "date", "source", "terms"], [row[:4] for row in rows], width)
    head, rule, *lines = table.split("\n")
    print(head, rule, sep="\n")
    for line, row in zip(lines, rows, strict=True):
        print(line)
        for text in filter(None, row[4:]):
            filled = textwrap.fill(printable(text), max(width - 4, 20), max_lines=8, placeholder=" …")
            print(textwrap.indent(filled, "    "))


@command(example="news.duckdb")
@DB
@option(
    "--out", metavar="FOLDER", help="Where it keeps indices and labels. Default: DB's name with -workbench."
)
@option(
    "--port", type=int, metavar="N", help="Its port on this machine, or 0 for any free one. Default: 8765."
)
def serve(db: str, **options: Any) -> None:
    """Open a workbench in the browser, to try queries, read and label."""
    sqlsel.serve(db, **options)
