"""Commands that relate a query to a target."""

import sys
from pathlib import Path
from typing import Any

import sqlsel
from sqlsel.cli.command import (
    DB,
    FREQUENCY,
    PLOT,
    QUERY,
    SHADE,
    XLABEL,
    YLABEL,
    argument,
    command,
    joined,
    option,
)
from sqlsel.cli.output import print_frame
from sqlsel.errors import SqlselError

_TARGET = argument("target", help="The series to track: CSV, Excel, Parquet or Stata.")
_CONFIG = option("--config", metavar="FILE.toml", help="Any settings; flags win over it.")
_OUT = option("--out", metavar="DIR", required=True, help="The folder to write the run to.")
_OVERWRITE = option("--overwrite", is_flag=True, help="Replace a run that is there.")
_FULL = option("--full", is_flag=True, help="Print all the evidence, and not one screen.")
_TEXT = option("--text/--no-text", help="Whether the report quotes articles. A run remembers --no-text.")
_CONTROLS = option(
    "--control", "controls", metavar="[NAME=]FILE[:COLUMN]", multiple=True, help="Each of the run's controls."
)
_REGIME = option("--regime", metavar="[NAME=]FILE[:COLUMN]", help="The run's regime, if it has one.")
_OF_TARGET = "--column --frequency --start --end --transform --lags --horizon --control --benchmark --sign"


def _by_part(_: object, __: object, entries: tuple[str, ...]) -> dict[str, list[str]]:
    files: dict[str, list[str]] = {}
    for entry in entries:
        name, _, file = entry.partition("=")
        if not file:
            raise SqlselError(f"--part {entry} names no file. Write it like this: --part minus=minus.csv")
        files.setdefault(name, []).append(file)
    return files


_PARTS = option(
    "--part",
    "parts",
    metavar="NAME=FILE",
    multiple=True,
    callback=_by_part,
    help="The counts of a later part, such as a net index's minus.",
)


@command(
    example="news.duckdb target.csv --benchmark inflation --out best",
    takes=lambda: sqlsel.optimize,
    usual=f"--out --overwrite --config --index --about --start-from --ban --where --seed {_OF_TARGET}",
)
@DB
@_TARGET
@_CONFIG
@_OUT
@_OVERWRITE
@_FULL
@_TEXT
@option("--resume", is_flag=True, help="Go on with an interrupted run in --out.")
@option("--spark", metavar="MASTER", help="Count on Spark: the URL of its master, or local[*].")
def optimize(out: str, **options: Any) -> None:
    """Build the index that best tracks a target, and say whether to believe it."""
    from sqlsel.results.folder import CHECKPOINT

    try:
        _run(sqlsel.optimize, out=out, **options)
    except KeyboardInterrupt:
        if any(Path(out).glob(f"**/{CHECKPOINT}")):
            print("\nThe search so far is saved. Repeat the command with --resume to go on.", file=sys.stderr)
        raise


@command(
    example="news.duckdb 'inflation OR price' target.csv --benchmark inflation --out mine",
    takes=lambda: sqlsel.evaluate,
    usual=f"--out --overwrite --config --index --minus --drop --where {_OF_TARGET}",
)
@DB
@QUERY
@_TARGET
@_CONFIG
@_OUT
@_OVERWRITE
@_FULL
@_TEXT
@option("--drop", metavar="A,B", multiple=True, callback=joined, help="Tokens to prune first.")
@option(
    "--walk-forward",
    type=int,
    metavar="N",
    is_flag=False,
    flag_value=12,
    help="Repeat a run's search, or fit another query again, every N test periods. The flag alone means 12.",
)
def evaluate(**options: Any) -> None:
    """Test whether the index of your own query tracks a target."""
    _run(sqlsel.evaluate, **options)


def _run(function: Any, db: str, out: str, full: bool = False, **options: Any) -> None:
    from sqlsel.api.arguments import read_horizons

    if len(read_horizons(options.get("horizon"), options.get("config"))) < 2:
        show(function(db, out=out, **options), out, full)
    else:
        print(sqlsel.horizons(db, out=out, **options))
        print(f"\nSaved in {out}: horizons.csv, and a folder with a report for each run.", file=sys.stderr)


def show(result: "sqlsel.Result", folder: str | Path, full: bool = False) -> None:
    from sqlsel.report.screen import screen

    print(result.summary() if full else screen(result, "see summary.txt, or add --full"))
    print(
        f"Saved in {folder}. Open {Path(folder, 'report.html')} to read it with its figures.", file=sys.stderr
    )


@command(
    example="news.duckdb inflation target.csv",
    takes=lambda: sqlsel.suggest,
    usual="--top --column --frequency --end --transform --sign",
)
@DB
@QUERY
@_TARGET
@_CONFIG
@option("--top", type=int, metavar="N", help="The additions to list. Default: 10.")
def suggest(db: str, **options: Any) -> None:
    """List the best tokens to add to a query and to drop."""
    print_frame(sqlsel.suggest(db, **options))


@command(
    "from-counts",
    example="counts.csv --run run",
    takes=lambda: sqlsel.from_counts,
    usual="--run --frequency --index --part --target --control",
)
@argument("sources", nargs=-1, required=True, help="Files of hits and totals, by period and source.")
@_PARTS
@option("--run", metavar="RUN", help="A saved index to build, or a run's folder, whose model is applied too.")
@FREQUENCY
@option("--target", metavar="FILE[:COLUMN]", help="The target so far, for a model with lags.")
@_CONTROLS
@_REGIME
def from_counts(**options: Any) -> None:
    """Build an index, or an estimate of the target, from an aggregator's counts."""
    print_frame(sqlsel.from_counts(**options))


@command(
    example="news.duckdb run target.csv --as-of 2019-03-31",
    takes=lambda: sqlsel.Result.nowcast,
    usual="--as-of --delay --replay --control --level --plot --column",
)
@argument("db", help="The store, or a file of an aggregator's counts.")
@argument("run", help="A run's folder, or a saved index, which is evaluated first.")
@argument("target", help="The target's whole history, as far as it is known.")
@_CONTROLS
@_REGIME
@_PARTS
@option("--level", type=float, metavar="SHARE", help="The interval's coverage. Default: 0.9.")
@PLOT(help="Also draw fan charts, or the replay, as PNG, SVG or PDF.")
def nowcast(db: str, run: str, plot: str | None = None, **options: Any) -> None:
    """Estimate the periods that have text but no target yet."""
    if Path(run).suffix.lower() == ".toml" and not Path(run).is_dir():
        model = {name: value for name, value in options.items() if name in vars(sqlsel.evaluate)["settings"]}
        result = sqlsel.evaluate(db, run, options["target"], **model)
    else:
        result = sqlsel.load(run)
    found = result.nowcast(db, **options)
    if plot:
        from sqlsel.figures.drawing import save

        save(found.figure(), plot)
    print(f"The run's verdict: {found.verdict}", file=sys.stderr)
    if sys.stdout.isatty():
        print("", "\n\n".join(found._tables()), sep="\n")
        return
    print_frame(found._rounded())
    if not found.summary.empty:
        sys.stdout.flush()
        print(found._tables()[-1], file=sys.stderr)


@command(example="run --figures pdf --tables tex")
@argument("run", help="A run's folder.")
@option("--corpus", metavar="DB", help="The store, if it has moved.")
@_TEXT
@option(
    "--figures",
    metavar="png,svg,pdf",
    multiple=True,
    callback=joined,
    help="Also write the figures into RUN, in any of these formats.",
)
@option("--tables", metavar="tex,csv", multiple=True, callback=joined, help="The same for the tables.")
@option(
    "--to",
    metavar="SYSTEM",
    multiple=True,
    callback=joined,
    help="Add the queries in the syntax of any systems that export knows.",
)
@XLABEL
@YLABEL
@SHADE
def report(run: str, **options: Any) -> None:
    """Write a run's report.html, and its figures and tables as files."""
    print(*sqlsel.load(run).report(run, **options), sep="\n")
