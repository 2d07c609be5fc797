"""Lexicons: a score for each word or phrase."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace
from statistics import fmean
from typing import Any

import pandas as pd

from sqlsel.errors import SqlselError, option, warn
from sqlsel.query.words import split_words
from sqlsel.readers.cells.cleaning import mend, normalize
from sqlsel.readers.cells.columns import NoColumnError, as_text, key, listing, named_column, usual_columns
from sqlsel.readers.cells.dates import looks_like_date
from sqlsel.readers.cells.numbers import is_missing, is_number
from sqlsel.readers.options import SeriesReading
from sqlsel.readers.tables.grids import Grid, choose_sheet, is_filled, one_file, read_grids

_WORD = ("word", "words", "token", "term", "lemma", "entry", "phrase", "feature", "wort", "mot")
_DEFAULTS = SeriesReading()
_YEARS = frozenset(range(1990, 2100))
_SIGNS = {"positive": 1.0, "pos": 1.0, "neutral": 0.0, "negative": -1.0, "neg": -1.0}


def read_lexicon(
    source: Any, options: SeriesReading = _DEFAULTS, split: Callable[[str], list[str]] = split_words
) -> dict[str, float]:
    """Read a file, a mapping, a Series or a DataFrame. Keys are written as tokens are.

    >>> read_lexicon({"Long-run": 1, "LOSS": "-0,5"})
    {'long_run': 1.0, 'loss': -0.5}
    """
    if isinstance(source, Mapping | pd.Series):
        rows = [
            (n, [word, None if pd.isna(score) is True else score])
            for n, (word, score) in enumerate(source.items(), 1)
        ]
        grid, words, scores = Grid("The lexicon", rows, "entry", ["word", "score"]), 0, [1]
    else:
        if (
            isinstance(source, pd.DataFrame)
            and source.index.names == [None]
            and source.index.dtype.kind == "O"
        ):
            source = source.rename_axis("word")
        grids = one_file(read_grids(source, options, words=True))
        grid, words, scores = choose_sheet(grids, lambda grid: _find_columns(grid, options.column))
    if len(scores) > 1:
        names = listing([(grid.header or [])[at] for at in scores])
        raise SqlselError(
            f"{grid.name} has several columns of scores: {names}. Choose one with {option.column}."
        )
    rows = [(number, [cells[words], _sign(cells[scores[0]])]) for number, cells in grid.rows]
    header = [(grid.header or [])[at] for at in (words, *scores)]
    rows = [row for row in rows if list(map(as_text, row[1])) != header]
    numbers = replace(grid, header=header).numbers(1, rows, options.decimal)

    if len(rows) > 2 and key(rows[-1][1][0]) in ("total", "sum") and _is_sum(numbers):
        grid.report_notes([rows.pop()])
        numbers.pop()

    if all(abs(number) in _YEARS for number in numbers if number) and any(numbers):
        # Loughran and McDonald give the year in which a word joined a list, or with a minus, left it.
        rows = [row for row, year in zip(rows, numbers, strict=True) if (year or 0) > 0]
        numbers = [1.0] * len(rows)

    found = defaultdict(list)
    unscored, wordless = [], []
    for (number, (cell, _)), score in zip(rows, numbers, strict=True):
        entry = as_text(cell).strip()
        token = "_".join(split(normalize(mend(entry))))
        if score is not None and re.search(r"[^\W\d]\*$", entry):
            raise SqlselError(
                f'{grid.where(number)}: "{entry}" has a wildcard, and a lexicon takes none. List its words, '
                f"as sqlsel vocab DB '{entry}' does, or drop the * to count that one word and its forms."
            )
        if score is None:
            unscored.append(entry)
        elif not token:
            wordless.append(entry or f"{grid.unit} {number}")
        else:
            found[token].append(score)
    if not found:
        raise SqlselError(f"{grid.name} has no word with a score. Give a column of words and one of numbers.")
    for entries, what in (
        (unscored, "entries with no score were left out"),
        (wordless, "entries with no letter or digit were left out"),
        (
            [token for token, all_ in found.items() if len(set(all_)) > 1],
            "words with several scores got their mean",
        ),
    ):
        if entries:
            warn(f"{grid.name}: {what}: {listing(entries, 3)}.")
    return {token: all_[0] if len(set(all_)) == 1 else fmean(all_) for token, all_ in found.items()}


def _is_sum(numbers: list[float | None]) -> bool:
    """Tell a spreadsheet's closing sum from the score of the word "total"."""
    *scores, last = (number or 0.0 for number in numbers)
    return last not in scores and abs(sum(scores) - last) < 0.01


def _sign(cell: object) -> object:
    return _SIGNS.get(cell.strip().lower(), cell) if isinstance(cell, str) else cell


def _find_columns(grid: Grid, column: str | None) -> tuple[Grid, int, list[int]]:
    """Return the table under its header, its column of words, and those that could hold the scores."""
    if grid.header is None:
        grid = grid.under(_header_position(grid))
    header = grid.header or []
    filled = [[c[at] for _, c in grid.rows[:1000] if not is_missing(c[at])] for at in range(len(header))]
    numeric = [
        at for at, cells in enumerate(filled) if 2 * sum(is_number(_sign(c)) for c in cells) > len(cells)
    ]
    words = usual_columns(header, _WORD) or [
        at for at, cells in enumerate(filled) if cells and at not in numeric and not looks_like_date(cells[0])
    ]
    if column is not None:
        scores = [named_column(grid.name, header, column, option.column)]
    else:
        scores = [at for at in numeric if at not in words[:1]]
        scores = [at for at in scores if not grid.is_row_numbers(at)] or scores
    if not words or not scores:
        raise NoColumnError(
            f"{grid.name} needs a column of words and a column of their scores. "
            f"Its columns are {listing(header)}."
        )
    return grid, words[0], scores


def _header_position(grid: Grid) -> int | None:
    rows = [cells for _, cells in grid.rows[:100]]
    first = next((at for at, cells in enumerate(rows) if any(is_number(_sign(c)) for c in cells[1:])), 0)
    for at, cells in enumerate(rows[: first + 20]):
        is_header = sum(map(is_filled, cells)) > 1 and not any(map(is_number, cells))
        if is_header and at <= first and any(key(cell) in _WORD for cell in cells):
            return at
    above = [at for at in range(first) if not all(map(is_missing, rows[at][1:]))]
    return above[-1] if above else None
