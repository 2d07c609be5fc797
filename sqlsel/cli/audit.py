"""Commands that take labels: to score a query, and to learn one."""

import sys
from pathlib import Path
from typing import Any

import sqlsel
from sqlsel.cli.command import DB, QUERY, SEED, argument, command, joined, option
from sqlsel.cli.output import print_frame
from sqlsel.errors import SqlselError


@command(
    example="news.duckdb run --sample 100 --out sheet.html",
    takes=lambda: sqlsel.Corpus.audit,
    usual="--sample --question --seed --out --labels",
)
@DB
@QUERY
@argument("sheets", nargs=-1, help="Further filled sheets, after --labels.")
@option("--sample", type=int, metavar="N", help="The documents to draw. Default: 400.")
@option(
    "--question", metavar="TEXT", help="What the sheet asks of each document, to be answered by yes or no."
)
@SEED
@option("--out", metavar="FILE", help="The sheet to write: .csv, .xlsx, or .html to label by keys.")
@option(
    "--labels",
    metavar="FILE",
    multiple=True,
    help="Filled sheets, or a concept's folder. A file or a pipe gets the results as CSV.",
)
def audit(db: str, sheets: tuple[str, ...] = (), **options: Any) -> None:
    """Draw a blind sample for people to label, or give precision and recall from their labels."""
    _add_sheets(options, sheets)
    found: Any = sqlsel.open(db).audit(**options)
    if "labels" in options:
        if sys.stdout.isatty():
            print(found)
        else:
            print_frame(found.table)
            print(str(found).partition("\n\n")[0], file=sys.stderr)
    elif "out" not in options:
        print_frame(found)
    else:
        advice = (
            "" if "question" in options else " It names no subject, so tell your coders, or add --question."
        )
        print(
            f"Wrote {len(found):,} documents to {options['out']}.{advice} Have each labelled 1 for yes and 0 "
            "for no. Then give the same store and query with --labels FILE.",
            file=sys.stderr,
        )


@command(example="news.duckdb shortage --question 'Does it report a shortage?' --out shortages")
@DB
@argument("query", help="A few words to start from, as a query.")
@argument("sheets", nargs=-1, help="Further filled sheets, after --labels.")
@option("--out", metavar="FOLDER", required=True, help="The concept's folder, the same in each round.")
@option(
    "--question",
    metavar="TEXT",
    help="What is asked of each document. Default: whether it is about the words.",
)
@option("--labels", metavar="FILE", multiple=True, help="The last round's filled sheets.")
@option("--budget", type=int, metavar="N", help="The documents to label in all. Default: 200.")
@option("--pin", metavar="A,B", multiple=True, callback=joined, help="Words that the query must have.")
@option("--ban", metavar="A,B", multiple=True, callback=joined, help="Words that it must not have.")
@option("--free", metavar="A,B", multiple=True, callback=joined, help="Words to pin or ban no longer.")
@option(
    "--coder",
    metavar="NAME",
    help="Whose the labels are, if their sheet does not say. Default: its file's name.",
)
@SEED
def learn(db: str, query: str, out: str, sheets: tuple[str, ...] = (), **options: Any) -> None:
    """Turn a few words into a query for a concept, from rounds of your labels."""
    from sqlsel.report.sheets import write_sheet

    _add_sheets(options, sheets)
    found = sqlsel.learn(db, query, out=out, **options)
    print(found)
    concept = sqlsel.Concept(out)
    saved, last = concept.index_file, len(concept._tickets())
    if found.sheet.empty:
        print(f"\nThe index is saved as {saved}. For more rounds, raise --budget.", file=sys.stderr)
        return
    files = [Path(out, f"sheet-{last - len(found.sheet) + 1}-{last}.{kind}") for kind in ("html", "csv")]
    for file in (file for file in files if not file.exists()):
        write_sheet(found.sheet, file)
    print(
        f"\nLabel {files[0]} in a browser, or fill in {files[1]}. Then repeat the command with --labels "
        f"FILE. The index so far is {saved}.",
        file=sys.stderr,
    )


def _add_sheets(options: dict[str, Any], sheets: tuple[str, ...]) -> None:
    if "labels" in options:
        options["labels"] += sheets
    elif sheets:
        raise SqlselError(
            f"{sheets[0]} is one argument too many. Put quotes around a query of several words."
        )
