"""The commands that carry a query in and out: export, import and presets."""

from typing import Any

import sqlsel
from sqlsel.aggregators.dialect import DIALECTS
from sqlsel.aggregators.imports import read_query
from sqlsel.cli.command import DB, QUERY, argument, command, option
from sqlsel.cli.output import print_table
from sqlsel.query.parser import parse
from sqlsel.query.presets import PRESETS, preset_text


@command(
    example="news.duckdb preset:epu --to factiva",
    takes=lambda: sqlsel.Corpus.export,
    usual="--to --max-length --dialect --table --text-column --date-column",
)
@DB
@QUERY
@option("--to", required=True, metavar="SYSTEM", help=f"One of {', '.join(DIALECTS)}.")
def export(db: str, **options: Any) -> None:
    """Write a query for a news service or a database; from-counts reads the hits and totals back."""
    print(sqlsel.open(db).export(**options))


@command("import", example="'tariff* near5 (risk or fear)' --from factiva")
@argument("text", help="The query as the vendor takes it.")
@option("--from", "syntax", required=True, metavar="SYSTEM", help="Such as factiva or nexis.")
def import_(text: str, syntax: str) -> None:
    """Read a query in a news service's syntax, and print it in sqlsel's."""
    print(read_query(text, syntax))


@command(example="epu")
@argument("name", required=False, help="Print this preset's query, or with NAME#CATEGORY a category's.")
def presets(name: str | None = None) -> None:
    """List the queries of published indices."""
    if name:
        print(parse(preset_text(name.removeprefix("preset:"))))
    else:
        rows = [
            (f"preset:{key}", one.title, one.authors, " ".join(one.categories))
            for key, one in PRESETS.items()
        ]
        print_table(["preset", "index", "authors", "categories"], rows)
