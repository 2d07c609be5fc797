"""Commands that count indices and publish them."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import sqlsel
from sqlsel.cli.command import (
    A_QUERY,
    BY_SOURCE,
    DB,
    FREQUENCY,
    PLOT,
    SHADE,
    XLABEL,
    YLABEL,
    argument,
    command,
    option,
)
from sqlsel.cli.output import print_frame, print_table
from sqlsel.errors import SqlselError
from sqlsel.periods import ordinal, plural


def _conditions(_: object, __: object, entries: tuple[str, ...]) -> dict[str, str]:
    conditions = {}
    for entry in entries:
        name, _, query = entry.partition("=")
        if not query or name.strip() in conditions:
            raise SqlselError(
                f"--category {entry} needs a name of its own and a query, like this: "
                "--category pay='wage OR salary'"
            )
        conditions[name.strip()] = query
    return conditions


@command(
    example="news.duckdb 'inflation AND wage' --save wages.toml",
    takes=lambda: sqlsel.Corpus.index,
    usual="--save --title --category --frequency --by-source --index --minus --lexicon --weight --smooth "
    "--where --plot",
)
@DB
@argument(
    "queries",
    nargs=-1,
    required=True,
    metavar="QUERY...",
    help=f"{A_QUERY}. #NAME after the last three names a part or a category. Each of several may have "
    "NAME= in front.",
)
@FREQUENCY
@BY_SOURCE
@option("--save", metavar="FILE.toml", help="Also save the index, so that the file can stand for it.")
@option(
    "--title",
    metavar="TEXT",
    help="The title of the saved index, or of the figure. Default: the file's name.",
)
@option("--description", metavar="TEXT", help="The saved index's description.")
@option(
    "--category",
    "categories",
    metavar="NAME=QUERY",
    multiple=True,
    callback=_conditions,
    help="Save a sub-index with it, of the documents that match this query too.",
)
@option("--overwrite", is_flag=True, help="Replace a saved index that is there.")
@PLOT(help="Also draw it, or all of them in one figure, as PNG, SVG or PDF.")
@XLABEL
@YLABEL
@SHADE
def index(
    db: str, queries: tuple[str, ...], by_source: bool = False, plot: str | None = None, **options: Any
) -> None:
    """Count a query's documents in each period, and save it as an index."""
    from sqlsel.api import indices

    store, frequency, title = sqlsel.open(db).store, options.pop("frequency", None), options.get("title")
    saving = indices.Saving(**{name: options.pop(name) for name in indices.Saving._fields if name in options})
    added = [options.pop(name, None) for name in ("xlabel", "ylabel", "shade")]
    if not plot and any(added):
        raise SqlselError("Labels and shading are for a figure. Add --plot.")
    if plot and not saving.save:
        saving = saving._replace(title=None)
    if len(queries) > 1:
        if plot and by_source:
            raise SqlselError("A figure shows several indices or several sources. Leave out --by-source.")
        named = indices.read_several(store, queries, options, frequency, saving)
        table = indices.several_table(store, named, by_source)
        if plot:
            _save(_figure_of_several(table, named, title), plot, *added)
        print_frame(table)
        return
    selection = indices.settled(store, indices.read_index(store, queries[0], options, frequency), saving)
    found = selection.index
    if found.is_plain and not plot:  # the usual case needs DuckDB alone, and so starts several times as fast
        cursor = store.connection.execute(indices.series_sql(store, found, by_source))
        columns, rows = [column[0] for column in cursor.description], cursor.fetchall()
    else:
        table = indices.index_table(store, found, by_source)
        columns, rows = list(table), list(table.itertuples(index=False, name=None))
    if plot:
        from sqlsel.figures.indices import index_figure

        usual = str(found) if options or selection.record else selection.title
        _save(index_figure(table, found.frequency, title or usual), plot, *added)
    print_table(columns, rows)
    numbers = {ordinal(row[0], found.frequency) for row in rows}
    if gaps := max(numbers) - min(numbers) + 1 - len(numbers):
        print(f"note: no row for {plural(gaps, found.frequency)} with no documents.", file=sys.stderr)


def _figure_of_several(table: Any, named: Any, title: str | None) -> Any:
    from sqlsel.figures.indices import Line, lines_figure

    lines = []
    for name, selection in named.items():
        own = table[table["name"] == name]
        lines.append(Line(name, selection.index, own.set_index("period")["index"]))
    titles = dict.fromkeys(replace(selection, part=None).title for selection in named.values())
    return lines_figure(lines, title or "; ".join(titles))


def _save(figure: Any, path: str, xlabel: Any, ylabel: Any, shade: Any) -> None:
    from sqlsel.api.series import read_optional
    from sqlsel.figures.annotation import Annotation
    from sqlsel.figures.drawing import save

    save(Annotation.of(["index"], xlabel, ylabel, read_optional(shade)).applied("index", figure), path)


@command(example="news.duckdb run --out published")
@DB
@argument(
    "indices",
    nargs=-1,
    required=True,
    metavar="INDEX...",
    help="Saved indices, runs' folders or presets. Each is named after its file, unless NAME= is in front.",
)
@option("--out", metavar="FOLDER", required=True, help="The folder to publish in, the same each time.")
@option("--revise", is_flag=True, help="Let published values change, and list the revisions.")
@option("--text/--no-text", help="Whether the briefing quotes articles. The folder remembers --no-text.")
@option(
    "--target",
    "targets",
    metavar="[NAME=]FILE[:COLUMN]",
    multiple=True,
    help="A run's target as it is known now, for its nowcast. Default: as the run knew it.",
)
@option(
    "--control",
    "controls",
    metavar="[NAME=]FILE[:COLUMN]",
    multiple=True,
    help="The same for a run's control or regime.",
)
def release(db: str, indices: tuple[str, ...], out: str, **options: Any) -> None:
    """Publish indices with a briefing, and keep their past as it was."""
    found = sqlsel.release(db, indices, out=out, **options)
    print(found)
    print(f"\nOpen {Path(out, 'briefing.html')}. The release is kept in {found.vintage}.", file=sys.stderr)
