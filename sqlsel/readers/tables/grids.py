"""Small tables, read whole as rows of cells: targets, counts and lexicons."""

import os
import re
import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice, zip_longest
from typing import Any, TypeVar

from sqlsel import limits
from sqlsel.errors import SqlselError, option, warn
from sqlsel.readers.cells.columns import NoColumnError, as_text, key, listing, several_sheets, shorten
from sqlsel.readers.cells.numbers import decimal_mark, is_missing, read_number, whole_mark
from sqlsel.readers.decoding import read_whole
from sqlsel.readers.files import File, reading, unsupported
from sqlsel.readers.folders import files_in, find_paths
from sqlsel.readers.format import format_of
from sqlsel.readers.formats.csv import HEADER_LINES, SEPARATORS, small_rows
from sqlsel.readers.frames import frame_table, table_chunks
from sqlsel.readers.options import Reading
from sqlsel.readers.rows import Chunk, Rows

Found = TypeVar("Found")
_SENTENCE = re.compile(r"(?s)\A(?:.{200}|(?:\S+ ){3}.*[.!?…”\"]\Z|.*。)")
_HEADLINE, _WORDS = re.compile(r"(?i)(title|headline)s?"), re.compile(r" \S+ ")


@dataclass(frozen=True)
class Grid:
    """The rows of a file or a sheet that are not empty, each with its number."""

    name: str
    rows: Rows
    unit: str = "line"
    header: list[str] | None = None  # where the format has one of its own, or once it is found
    separator: str = ""
    sheet: str = ""
    heading: Rows = field(default_factory=list)  # the rows above the header
    facts: list[list[str]] = field(default_factory=list)  # the other rows above a dated table's values
    first: int = 0  # the number of its first row with a date and a value

    @property
    def title(self) -> str:
        """A short line that stands alone just above the header."""
        filled = [
            as_text(cell).strip() for _, cells in self.heading[-1:] for cell in cells if is_filled(cell)
        ]
        return filled[0] if len(filled) == 1 and len(filled[0]) < 80 and not filled[0].endswith(".") else ""

    def where(self, number: int) -> str:
        return f"{self.name}, {self.unit} {number}"

    def under(self, at: int | None) -> "Grid":
        """Take the row at position `at` for the header; with None, number the columns."""
        rows = self.rows if at is None else self.rows[at + 1 :]
        top = [] if at is None else [as_text(cell).strip() for cell in self.rows[at][1]]
        if self.separator and at is not None:
            for number, cells in rows:
                if any(map(is_filled, cells[len(top) :])) and any(re.fullmatch(r"\d+", c) for c in cells[1:]):
                    raise NoColumnError(
                        f"{self.where(number)} has {len(cells)} cells, and the header {len(top)}. "
                        f'Name every column, and put quotes around a value that holds "{self.separator}".'
                    )
        width = max([len(top), *(len(cells) for _, cells in rows)])
        top += [""] * (width - len(top))
        header = [" ".join(name.split()) or f"column {n}" for n, name in enumerate(top, 1)]
        rows = [(number, cells + [None] * (width - len(cells))) for number, cells in rows]
        return Grid(self.name, rows, self.unit, header, self.separator, self.sheet, self.rows[: at or 0])

    def under_first(self, is_header: Callable[[list[Any]], bool]) -> "Grid | None":
        """Take for the header the first row that passes a test, unless the format has one of its own."""
        if self.header is not None:
            return self if is_header(self.header) else None
        found = (at for at, (_, cells) in enumerate(self.rows[:HEADER_LINES]) if is_header(cells))
        return next(map(self.under, found), None)

    def numbers(self, at: int, rows: Rows, decimal: str | None, *, whole: bool = False) -> list[float | None]:
        """Read a column of some rows. A missing value is None; anything else must be a number.

        In a column of `whole` numbers, 1,234 and 1.234 are both over a thousand.
        """
        name = (self.header or [])[at]
        values = [cells[at] for _, cells in rows]
        others = (cell for _, cells in rows for cell in cells[1:])
        if whole and not decimal:
            decimal = whole_mark(values)
        mark = decimal or decimal_mark(f"{self.name}, column {name}", values, others, self.separator)
        numbers = [read_number(value, mark) for value in values]
        for (line, _), value, number in zip(rows, values, numbers, strict=True):
            if number is None and not is_missing(value):
                if read_number(value, "," if mark == "." else ".") is not None:
                    raise SqlselError(
                        f'{self.where(line)}: "{shorten(value)}" in column {name} is not a number with '
                        f'"{mark}" as the decimal mark. Use one mark throughout, and name it with '
                        f"{option.decimal}."
                    )
                raise SqlselError(
                    f'{self.where(line)}: "{shorten(value)}" in column {name} is not a number. '
                    "Leave the cell empty if it is missing."
                )
        return numbers

    def is_row_numbers(self, at: int) -> bool:
        """Tell the column of row numbers that R and pandas write."""
        cells = [as_text(cells[at]) for _, cells in self.rows[:5]]
        placeholders = (f"column{at + 1}", "unnamed0", "index", "x", "id", "obs")
        is_unnamed = key((self.header or [])[at]) in placeholders
        counts = any(cells == [str(start + n) for n in range(len(cells))] for start in (0, 1))
        is_first = at == 0 and (self.header or [])[0] == "column 1" and all(map(str.isdecimal, cells))
        return (is_unnamed and counts) or is_first

    def report_notes(self, notes: Rows) -> None:
        if notes:
            number, cells = notes[0]
            text = shorten(" ".join(as_text(cell) for cell in cells if is_filled(cell)))
            more = f", with {len(notes) - 1} more" if len(notes) > 1 else ""
            warn(f'{self.where(number)} ("{text}") was left out as a note{more}.')


Delimited = Callable[[File, str | None, bool], Grid]  # reads a text file, given its encoding and `words`


def is_filled(cell: object) -> bool:
    return cell is not None and not (isinstance(cell, str) and not cell.strip())


def read_grids(
    source: Any, options: Reading, *, words: bool, delimited: Delimited | None = None
) -> list[list[Grid]]:
    """Return, for each file that `source` names, its sheets. `words` says whether its text matters."""
    if hasattr(source, "iloc") and hasattr(source, "columns"):
        with reading("DataFrame"):
            return [[_typed_grid("DataFrame", list(table_chunks(frame_table(source))))]]
    if not isinstance(source, str | os.PathLike):
        raise SqlselError(
            f"A table cannot be read from a {type(source).__name__}. Give a path or a DataFrame."
        )
    found = []
    for path in find_paths(source):
        for file in files_in(path):
            if not file.within or not (
                file.kind in ("hidden", "other", "unknown") or format_of(file).is_prose
            ):
                found.append(_sheets(file, options, words, delimited or _text_grid))
            elif file.kind != "hidden":
                warn(f"{file.name} is not a table and was passed over.")
    if not found:
        raise SqlselError(f"{source} holds no table. Give a CSV, Excel, Parquet or Stata file.")
    return found


def one_file(files: list[list[Grid]]) -> list[Grid]:
    if len(files) > 1:
        raise SqlselError(f"That is several files: {listing([grids[0].name for grids in files])}. Give one.")
    return files[0]


def choose_sheet(grids: Sequence[Grid], find: Callable[[Grid], Found]) -> Found:
    """Return what `find` makes of the one sheet on which it finds its columns."""
    found, errors = {}, []
    for grid in sorted(grids, key=lambda grid: -len(grid.rows)):
        try:
            found[grid.sheet] = find(grid)
        except NoColumnError as error:
            errors.append(error)
    if len(found) > 1:
        name = grids[0].name.removesuffix(f', sheet "{grids[0].sheet}"')
        raise several_sheets(name, [grid.sheet for grid in grids if grid.sheet in found])
    if not found:
        raise errors[0]
    return next(iter(found.values()))


def _sheets(file: File, options: Reading, words: bool, delimited: Delimited) -> list[Grid]:
    own = format_of(file)
    if file.kind == "other" or own.is_prose:
        raise unsupported(file)
    if own.sheets:
        sheets = own.sheets(file, options)
        grids = [
            Grid(f'{file.name}, sheet "{name}"' if len(sheets) > 1 else file.name, rows, "row", sheet=name)
            for name, all_rows in sheets.items()
            if (rows := filled(all_rows))
        ]
    elif own.chunks:
        with reading(file.name):
            grids = [_typed_grid(file.name, list(own.chunks(file, options)))]
    else:
        grids = [delimited(file, options.encoding, words)]
    if not any(grid.rows for grid in grids):
        raise SqlselError(f"{file.name} has no rows. Check that it was saved or downloaded whole.")
    return grids


def filled(rows: Rows) -> Rows:
    return [(number, cells) for number, cells in rows if any(map(is_filled, cells))]


def _typed_grid(name: str, chunks: list[Chunk]) -> Grid:
    header = chunks[-1].table.column_names if chunks else []
    rows: Rows = []
    for chunk in chunks:
        for bad in chunk.malformed:
            raise SqlselError(f"{name}, {chunk.unit} {bad.row}: {bad.detail}. Correct it.")
        columns = [column.to_pylist() for column in chunk.table.columns]
        columns += [[None] * len(chunk.rows)] * (len(header) - len(columns))
        rows += [(int(number), list(cells)) for number, *cells in zip(chunk.rows, *columns, strict=False)]
    return Grid(name, filled(rows), chunks[0].unit if chunks else "row", header)


def _text_grid(file: File, encoding: str | None, words: bool) -> Grid:
    text = read_whole(file, encoding, limits.TABLE_BYTES, words_matter=words)
    if re.match(r"\s*<(!doctype|html|\?xml)", text, re.IGNORECASE):
        raise SqlselError(f"{file.name} is a web page, not a table. Download it again, or save it as CSV.")
    text = re.sub(r'\A"?sep=."?(?=\n)', "", text).rstrip("\x1a\0")
    separator, rows = _split(file.name, text)
    if len(rows) > 1 and not any(is_filled(cell) for _, cells in rows for cell in cells[1:]):
        # After a trip through Excel, each row may stand whole in its first cell.
        inner, split = _split(file.name, "\n".join(cells[0] for _, cells in rows))
        if inner != " " and 2 * sum(len(cells) > 1 for _, cells in split) > len(split) == len(rows):
            separator, rows = inner, [(row[0], own[1]) for row, own in zip(rows, split, strict=True)]
    return Grid(file.name, rows, separator=separator)


def _split(name: str, text: str) -> tuple[str, Rows]:
    if (separator := _separator(text)) == " ":
        return separator, filled([(number, line.split()) for number, line in enumerate(text.split("\n"), 1)])
    # A title may have loose quotation marks. One that is left open would take in the rows that follow.
    rows: Rows = list(small_rows(name, text, separator))
    if any(re.search(r"\n.*\d", cell) for _, cells in rows for cell in cells if "\n" in cell):
        rows = list(small_rows(name, text, separator, strict=True))
    return separator, filled(rows)


def _separator(text: str) -> str:
    """Choose the separator that splits most lines alike. A comma comes last: it may mark decimals."""
    scores = {}
    for separator in SEPARATORS:
        widths = Counter(len(cells) for _, cells in islice(small_rows("", text[:100_000], separator), 500))
        scores[separator] = max((count for width, count in widths.items() if width > 1), default=0)
    lines = [line for line in text[:100_000].split("\n")[:500] if line.strip()]
    spaced = sum(
        bool(re.fullmatch(r"\s*[^\s,]+( +[-+\d.,]+)+\s*", line)) and ", " not in line for line in lines
    )
    scores = {**{key: scores[key] for key in SEPARATORS[:-1]}, " ": spaced, ",": scores[","]}
    most = max(scores.values())
    return next(separator for separator, score in scores.items() if score >= 0.6 * most) if most else ","


def holds_prose(source: Any, options: Reading) -> bool:
    """Tell whether a table has a column of sentences or headlines, as one of articles does."""
    with suppress(SqlselError), warnings.catch_warnings(action="ignore"):
        for grid in (grid for grids in read_grids(source, options, words=False) for grid in grids):
            for column in zip_longest(grid.header or [], *(cells for _, cells in grid.rows[:100])):
                texts = {cell.strip() for cell in column if isinstance(cell, str)}
                prose = _WORDS if any(map(_HEADLINE.fullmatch, texts)) else _SENTENCE
                if 2 * sum(bool(prose.search(text)) for text in texts) >= max(len(column) - 1, 3):
                    return True
    return False
