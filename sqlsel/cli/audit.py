"""Have people read a blind sample."""

import sys
from typing import Any

import sqlsel
from sqlsel.cli.command import DB, QUERY, SEED, argument, command, option
from sqlsel.cli.output import print_frame
from sqlsel.errors import SqlselError


@command(
    example="news.duckdb run --sample 100 --out sheet.html",
    takes=lambda: sqlsel.Corpus.audit,
    usual="--sample --seed --out --labels",
)
@DB
@QUERY
@argument("sheets", nargs=-1, help="Further filled sheets, after --labels.")
@option("--sample", type=int, metavar="N", help="The documents to draw. Default: 400.")
@SEED
@option("--out", metavar="FILE", help="The sheet to write: .csv, .xlsx, or .html to label by keys.")
@option(
    "--labels",
    metavar="FILE",
    multiple=True,
    help="Filled sheets, from one coder or several. A file or a pipe gets the results as CSV.",
)
def audit(db: str, sheets: tuple[str, ...] = (), **options: Any) -> None:
    """Draw a blind sample for people to label, or give precision and recall from their labels."""
    if "labels" in options:
        options["labels"] += sheets
    elif sheets:
        raise SqlselError(
            f"{sheets[0]} is one argument too many. Put quotes around a query of several words."
        )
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
        print(
            f"Wrote {len(found):,} documents to {options['out']}. Have each labelled 1 if it is about your "
            "subject, and 0 if not. Then repeat the command with --labels FILE in place of --out.",
            file=sys.stderr,
        )
