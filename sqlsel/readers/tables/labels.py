"""An audit's sheets as coders save them: in any order, partly filled, a file or a column for each coder."""

import os
import re
from collections.abc import Collection, Iterator, Sequence
from itertools import chain, count
from math import isnan, nan
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from sqlsel import limits
from sqlsel.errors import SqlselError, warn
from sqlsel.readers.cells.columns import NoColumnError, as_text, key, listing, shorten
from sqlsel.readers.cells.numbers import is_missing, is_number, read_number
from sqlsel.readers.decoding import read_whole
from sqlsel.readers.files import File
from sqlsel.readers.formats.csv import find_header, small_rows
from sqlsel.readers.options import Reading
from sqlsel.readers.tables.grids import Grid, filled, read_grids

# Spreadsheets write their truth values in the user's language.
_YES = ("y", "yes", "true", "ja", "wahr", "oui", "vrai", "si", "sí", "sì", "sim", "vero", "verdadero", "waar")
_NO = ("n", "no", "false", "nein", "falsch", "non", "faux", "não", "falso", "nee", "onwaar")
_WORDS = dict.fromkeys(_YES, 1) | dict.fromkeys(_NO, 0)
_UNSURE = ("?", "??", "unsure", "skip")
_LABEL = re.compile(r"(?i)(^|[\W_])labels?($|[\W_\d])")

_Row = tuple[int, str]  # its doc, and its key or nothing


class Labels(NamedTuple):
    table: pd.DataFrame  # doc, key, coder and label, which is NaN where the coder was unsure
    codes: set[str]  # of the designs that the sheets name
    unnamed: set[str]  # the coders who go by their file's name
    questions: set[str]


class NoLabelsError(SqlselError):
    """A sheet has no label."""

    columns: Collection[str] = ()  # those that it has


def read_labels(sources: Any) -> Labels:
    coders: dict[str, dict[_Row, float]] = {}
    headings: list[str] = []
    codes, unnamed, questions, listed = set[str](), set[str](), set[str](), set[_Row]()
    for grid in _tables(sources if isinstance(sources, list | tuple) else [sources]):
        names, own = list(map(key, grid.header or [])), dict[str, dict[_Row, float]]()
        headings += [name.strip() for name in grid.header or []]
        columns, is_named = _coders_columns(grid), False
        for number, doc, cells in _rows(grid, names.index("doc")):
            named = {name: as_text(cell).strip() for name, cell in zip(names, cells, strict=True)}
            listed.add(row := (doc, named.get("key", "").lower()))
            codes |= {named.get("sheet", "").lower()} - {""}
            questions |= {named.get("question", "")} - {""}
            is_named |= bool(named.get("coder"))
            for column, label in _labels(grid, columns, number, cells):
                coder = " ".join(filter(None, (named.get("coder"), column))) or _stem(grid)
                if abs(own.setdefault(coder, {}).setdefault(row, label) - label) == 1:
                    raise SqlselError(
                        f"{grid.where(number)}: doc {doc} has both 0 and 1. If these are two coders' labels, "
                        'give each a file, or name them in a column "coder".'
                    )
        if not own:
            warn(f"{grid.name} has no label yet.")
        for coder, labels in own.items():
            if is_named and labels.keys().isdisjoint(coders.get(coder, ())):  # one coder's several sheets
                coders.setdefault(coder, {}).update(labels)
                continue
            free = (name for name in chain([coder], (f"{coder} {n}" for n in count(2))) if name not in coders)
            coders[coder := next(free)] = labels
            unnamed |= set() if is_named else {coder}
    if not coders:
        error = NoLabelsError('No document has a label. Put 1 or 0 in the column "label", and save the file.')
        error.columns = headings
        raise error
    rows = [(*row, coder, label) for coder, labels in coders.items() for row, label in labels.items()]
    table = pd.DataFrame(rows, columns=["doc", "key", "coder", "label"]).astype({"label": float})
    if blank := len(listed) - len(table.drop_duplicates(["doc", "key"])):
        warn(f"{blank:,} of the {len(listed):,} documents have no label, and were left out.")
    return Labels(table, codes, unnamed, questions)


def _tables(sources: Sequence[Any]) -> Iterator[Grid]:
    """Give each sheet that has the two columns, under its header."""
    paths = [Path(one).resolve() for one in sources if isinstance(one, str | os.PathLike)]
    for path in (path for path in paths if paths.count(path) > 1):
        raise SqlselError(f"{path.name} is given twice, and would agree with itself. Give each file once.")
    for source in sources:
        if isinstance(source, str | os.PathLike) and Path(source).suffix.lower() in (".html", ".htm"):
            raise SqlselError(
                f"{source} holds no labels. Press Download in it, and give the file that it saves."
            )
        for grids in read_grids(source, Reading(), words=False, delimited=_long_cells):
            if not (
                found := [
                    one for grid in grids if (one := grid.under_first(lambda cells: _score(cells) == 2))
                ]
            ):
                first = grids[0].header or [as_text(cell) for cell in grids[0].rows[0][1]]
                raise NoColumnError(
                    f'{grids[0].name} needs the columns "doc" and "label". Its columns are {listing(first)}.'
                )
            yield from found


def _score(names: Sequence[Any]) -> int:
    return ("doc" in map(key, names)) + any(_LABEL.search(as_text(name)) for name in names)


def _long_cells(file: File, encoding: str | None, words: bool) -> Grid:
    """The header sets the separator, since the documents' text holds every kind."""
    text = read_whole(file, encoding, limits.MARKUP_BYTES, words_matter=words).rstrip("\x1a\0")
    separator = find_header(file, encoding, _score).separator
    rows = filled(list(small_rows(file.name, text, separator, strict=True)))
    return Grid(file.name, rows, separator=separator)


def _rows(grid: Grid, column: int) -> Iterator[tuple[int, int, list[Any]]]:
    """Give each row's number, doc and cells. A row with neither a doc nor a label is a header or a note."""
    places = list(_label_columns(grid))
    rows = [row for row in grid.rows if _score(row[1]) < 2 or is_number(row[1][column])]
    is_note = [
        not is_number(cells[column]) and all(label_of(cells[at]) not in (0, 1) for at in places)
        for _, cells in rows
    ]
    grid.report_notes([row for row, note in zip(rows, is_note, strict=True) if note])
    rows = [row for row, note in zip(rows, is_note, strict=True) if not note]
    for (number, cells), doc in zip(rows, grid.numbers(column, rows, None, whole=True), strict=True):
        if doc is None or doc % 1 or not 0 <= doc < 2**31:
            raise SqlselError(f'{grid.where(number)} has no document\'s number under "doc". Put it back.')
        yield number, int(doc), cells


def _label_columns(grid: Grid) -> dict[int, str]:
    return {at: name for at, name in enumerate(grid.header or []) if _LABEL.search(name)}


def _coders_columns(grid: Grid) -> dict[int, str]:
    """Beside labels in the sheet's own column, only a numbered one such as `label_2` is another coder's."""
    columns = _label_columns(grid)
    own = [at for at, name in columns.items() if key(name) == "label"]
    if not any(label_of(cells[at]) in (0, 1) for at in own for _, cells in grid.rows):
        return columns
    others = [name for name in columns.values() if not re.fullmatch(r"(?i)\W*labels?[\W_]*\d*", name)]
    if others:
        warn(f"{grid.name}: {listing(others)} was left out. If it is another coder's, call it label_2.")
    return {at: name for at, name in columns.items() if name not in others}


def label_of(cell: object) -> float | None:
    """Read a cell as a number, and a word for being unsure as NaN."""
    word = as_text(cell).strip().casefold()
    return nan if word in _UNSURE else _WORDS.get(word, read_number(word.replace(",", "."), "."))


def _labels(
    grid: Grid, columns: dict[int, str], number: int, cells: list[Any]
) -> Iterator[tuple[str, float]]:
    """Give a row's labels, each with its column's name if there are several such columns."""
    for at, name in columns.items():
        value = label_of(cells[at])
        if value is None and is_missing(cells[at]):
            continue
        if value is None or (value not in (0, 1) and not isnan(value)):
            raise SqlselError(
                f'{grid.where(number)}: "{shorten(cells[at])}" under "{name}" is no label. Write 1 or 0, or '
                "leave the cell empty."
            )
        if list(columns.values()).count(name) > 1:
            name = f"{name} {at + 1}"
        yield name if len(columns) > 1 else "", value


def _stem(grid: Grid) -> str:
    file = grid.name.removesuffix(f', sheet "{grid.sheet}"')
    return Path(file).stem if file == grid.name else f"{Path(file).stem} {grid.sheet}"
