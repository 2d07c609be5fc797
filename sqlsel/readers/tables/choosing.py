"""Which of a table's series is the target: a column, some of the rows, or both."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from sqlsel.errors import SqlselError, option, warn
from sqlsel.readers.cells.columns import (
    NoColumnError,
    NoValuesError,
    as_text,
    date_columns,
    key,
    listing,
    named_column,
    shorten,
)
from sqlsel.readers.cells.numbers import is_number
from sqlsel.readers.options import SeriesReading
from sqlsel.readers.rows import Rows
from sqlsel.readers.tables.stacks import Labels, matching, name_of, no_choice, shortest_names, stacked
from sqlsel.readers.tables.timelines import Timeline

_VALUE = ("obsvalue", "value", "valeur", "wert")


def value_columns(timeline: Timeline, column: str | None) -> list[int]:
    """Return the columns that could hold the values, before any choice of rows."""
    grid, header = timeline.grid, timeline.header
    if column is not None:
        with suppress(NoColumnError):
            at = named_column(grid.name, header, column, option.column)
            if at not in timeline.dating:  # a ticker may stand over its dates
                return [at]
    others = [at for at in range(len(header)) if at not in timeline.date.values()]
    found = timeline.number_columns()
    others = [1] if header[:2] == ["date", "value"] else others  # as a wide table is turned
    if (
        not found
        and len(others) == 1
        and any(re.search(r"\d", as_text(row[others[0]])) for _, row in grid.rows)
    ):
        found = others  # so that its first faulty cell is named
    found = [at for at in found if not _is_bookkeeping(timeline, at)] or found
    if column is not None and not (
        found and (_columns_named(timeline, found, column) or _has_label(timeline, column))
    ):
        if found and len(series := stacked(timeline, found)) > 1:
            raise NoColumnError(str(no_choice(grid.name, list(series), column, is_found=False)))
        named_column(grid.name, header, column, option.column)  # which says what there is
    if not found:
        raise NoValuesError(
            f"{grid.name} has no column of numbers beside its dates. Its columns are {listing(header)}. "
            f"Check that it was saved with its values, or name their column with {option.column}."
        )
    return found


def choose(timeline: Timeline, found: list[int], options: SeriesReading) -> tuple[Timeline, int, str]:
    """Return the target's rows, its column and its name."""
    grid, header, wanted = timeline.grid, timeline.header, options.column
    is_named = len(found) == 1 and key(wanted or "?") in (
        key(header[found[0]]) or None,
        f"column{found[0] + 1}",
    )
    series = stacked(timeline, found if not is_named else sorted({*found, *timeline.number_columns()}))
    usual = [at for at in found if key(header[at]) in (_VALUE if len(series) > 1 else _VALUE[:1])]
    found = (wanted and not is_named and _columns_named(timeline, found, wanted)) or usual[:1] or found
    if len(found) > 1:
        names = [_offered(timeline, at) for at in found]
        raise SqlselError(
            f"{grid.name} has several columns of values: {listing(names)}. Choose one with {option.column}."
        )
    own = (header[found[0]], *timeline.above(found[0]))
    if len(series) == 1:
        if is_named or not wanted or matching([own], wanted):
            return timeline, found[0], own[0]
        rows = [row for row in grid.rows if matching([(*map(as_text, row[1]), *own)], wanted)]
        if not rows:
            named_column(grid.name, header, wanted, option.column)  # which says what there is
        return replace(timeline, grid=replace(grid, rows=rows)), found[0], _name(own[0], wanted)
    labelled = {(*labels, *_constant(rows), *own): labels for labels, rows in series.items()}
    chosen = [labelled[one] for one in (matching(list(labelled), wanted) if wanted else labelled)]
    if len(chosen) > 1 and options.repeated:
        warn(
            f"{grid.name} stacks {len(chosen):,} series, and {option.repeated} makes one of them all: "
            f"{listing(shortest_names(chosen), 4)}. To take one alone, name it with {option.column}."
        )
    elif len(chosen) != 1:
        raise no_choice(grid.name, chosen or list(series), wanted, is_found=bool(chosen))
    rows = sorted((row for labels in chosen for row in series[labels]), key=lambda row: row[0])
    label = _label(list(series), chosen[0]) if len(chosen) == 1 else ""
    return replace(timeline, grid=replace(grid, rows=rows)), found[0], _name(own[0], label)


def _offered(timeline: Timeline, at: int) -> str:
    """Return a name that singles out a column, and is short enough to be shown whole."""
    others = {
        key(name) for n, own in enumerate(timeline.header) if n != at for name in (own, *timeline.above(n))
    }
    names = (timeline.header[at], *reversed(timeline.above(at)))
    return next(
        (name for name in names if shorten(name) == name and key(name) not in others), f"column {at + 1}"
    )


def _constant(rows: Rows) -> list[str]:
    """Return the words that a series' first and last rows share: labels that it has in common with others."""
    return [
        cell for cell in rows[0][1] if isinstance(cell, str) and cell in rows[-1][1] and not is_number(cell)
    ]


def _label(series: Sequence[Labels], chosen: Labels) -> str:
    names = [label for label in chosen if not re.fullmatch(r"[A-Z0-9_.]*", label)]
    return name_of(tuple(names)) or shortest_names(series)[series.index(chosen)]


def _name(column: str, label: str) -> str:
    return column if not label else label if key(column) in _VALUE else f"{column}, {label}"


def _columns_named(timeline: Timeline, found: list[int], wanted: str) -> list[int]:
    """Match a column by any cell of its heading. The other parts of `wanted` may name rows."""
    if lowest := [at for at in found if key(timeline.header[at].rpartition(",")[2]) == (key(wanted) or None)]:
        return lowest
    parts = {key(part) for part in (wanted, *wanted.split(","))} - {""}
    scores = {
        at: 2 * (key(timeline.header[at]) in parts) + len(parts & set(map(key, timeline.above(at))))
        for at in found
    }
    best = [at for at in found if scores[at] == max(scores.values()) > 0]
    heading = {key(cell) for at in best for cell in (timeline.header[at], *timeline.above(at))}
    is_whole = key(wanted) in heading or (parts - {key(wanted)} <= heading and "," in wanted)
    return best if is_whole or _has_label(timeline, wanted) else []


def _has_label(timeline: Timeline, wanted: str) -> bool:
    parts = {key(part) for part in (wanted, *wanted.split(","))} - {""}
    cells = {cell for _, own in timeline.grid.rows for cell in own if isinstance(cell, str)}
    labels = {key(cell) for cell in (*cells, timeline.grid.title) if not is_number(cell)}
    is_sign = not parts and wanted.strip() in cells  # such as %
    return is_sign or bool(parts & labels) or any(re.fullmatch(r"block\d+", part) for part in parts)


def _is_bookkeeping(timeline: Timeline, at: int) -> bool:
    """Tell row numbers, parts of the date and constant codes from values."""
    grid, name = timeline.grid, timeline.header[at]
    is_constant = len(grid.rows) > 10 and len({as_text(row[at]) for _, row in grid.rows}) == 1
    return grid.is_row_numbers(at) or is_constant or bool(date_columns("", [name], None))
