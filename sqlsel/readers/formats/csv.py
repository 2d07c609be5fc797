"""Large CSV files, with the line of every row.

Python's parser reads them, since it alone reports a stray quotation mark. Faster ones join the rows after it.
"""

import csv
import io
import re
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from typing import Any

from sqlsel import limits
from sqlsel.errors import SqlselError, warn
from sqlsel.readers.decoding import check_record_size, lines_of, preview
from sqlsel.readers.files import File
from sqlsel.readers.format import Format
from sqlsel.readers.rows import Chunk, Record, Skipped, chunks_of

SEPARATORS = "\t;|,"
HEADER_LINES = 100
_NEVER_QUOTED = "\t|"  # Such files often have no quoting, and a mark in them is part of the text.

csv.field_size_limit(max(csv.field_size_limit(), 4 * limits.DOCUMENT_BYTES))


@dataclass(frozen=True)
class Header:
    line: int
    separator: str
    score: int  # how many of the wanted columns it has
    names: Sequence[str] = ()
    ends_with_text: bool = False


def find_header(file: File, encoding: str | None, score: Callable[[Sequence[str]], int]) -> Header:
    """Find the first line and the separator that give the most of the wanted columns."""
    lines = preview(file, encoding).split("\n", HEADER_LINES)[:HEADER_LINES]
    best, best_rank = Header(1, ",", 0), (-1, 0, 0)
    for number, line in enumerate(lines, 1):
        if not line.strip(SEPARATORS + " ") or re.fullmatch(r'"?sep=."?', line):
            continue
        for separator in SEPARATORS:
            names = _split(line[:20_000], separator)
            found = score(names)
            if (rank := (found, -number, len(names))) > best_rank:
                best, best_rank = Header(number, separator, found, names), rank
    return best


def csv_chunks(file: File, encoding: str | None, header: Header) -> Iterator[Chunk]:
    lines = islice(lines_of(file, encoding), header.line - 1, None)
    if not (names := _split(next(lines, ""), header.separator)):
        return
    runs_on = header.ends_with_text and header.separator in _NEVER_QUOTED
    records = _records(file.name, lines, header.separator, len(names), header.line + 1, runs_on=runs_on)
    yield from chunks_of(
        _joined(file.name, records) if runs_on else records, names, separator=header.separator
    )


def _joined(name: str, records: Iterator[Record]) -> Iterator[Record]:
    """Add each line that has no separator to the text with which the row before it ends."""
    held: Any = None
    more: list[str] = []
    size, joined = 0, list[int]()
    for record in chain(records, [None]):
        if isinstance(record, tuple) and isinstance(text := record[1], str):
            if isinstance(held, tuple):
                more.append(text)
                if text.strip():
                    joined.append(record[0])
                check_record_size(size := size + len(text), f"{name}, line {held[0]}")
            elif text.strip():
                yield Skipped(
                    name, record[0], None, "malformed row", "it has one cell, and follows no whole row"
                )
            continue
        if isinstance(held, tuple) and "".join(more).strip():
            held = held[0], [*held[1][:-1], "\n".join([held[1][-1], *more]).rstrip()]
        if held:
            yield held
        held, more, size = record, [], 0
    if joined:
        warn(
            f"{name}: lines with no separator were added to the text before them: {len(joined):,}, from "
            f"line {joined[0]}."
        )


def _split(line: str, separator: str) -> list[str]:
    return [name.strip() for name in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]


def _records(
    name: str, lines: Iterator[str], separator: str, width: int, line: int, *, runs_on: bool
) -> Iterator[Record]:
    """Where a text `runs_on`, a line with no separator is given as it stands, in the place of cells."""
    again: deque[str] = deque()  # the lines that a faulty row took in
    taken: list[str] = []

    def feed() -> Iterator[str]:
        size = 0
        while text := again.popleft() if again else next(lines, ""):
            size = size + len(text) if taken else 0
            check_record_size(size, name)
            taken.append(text)
            yield text

    parse = partial(csv.reader, delimiter=separator, strict=True, skipinitialspace=True)
    reader = parse(feed())
    while True:
        line += len(taken)
        taken.clear()
        try:
            if (cells := next(reader, None)) is None:
                return
            if len(cells) == width and (len(taken) == 1 or separator not in _NEVER_QUOTED):
                yield line, cells
                continue
        except csv.Error:
            cells = None
        whole = [text.count(separator) == width - 1 for text in taken[:2]]
        is_bare = separator in _NEVER_QUOTED and (all(whole) or (runs_on and whole[0] and cells is None))
        is_prose = runs_on and separator not in taken[0]
        if cells is None or is_prose or (is_bare and len(taken) > 1):
            again.extendleft(reversed(taken[1:]))
            del taken[1:]
            reader, cells = parse(feed()), taken[0].rstrip("\r\n").split(separator) if is_bare else None
        if is_prose:
            yield line, taken[0].rstrip("\r\n")
        elif cells is None:
            yield Skipped(name, line, None, "malformed row", "a quotation mark is not closed or not doubled")
        elif any(cell.strip() for cell in cells[width:]):
            detail = (
                f"it has {len(cells)} cells, and the header {width}; a text with {separator!r} needs quotes"
            )
            yield Skipped(name, line, None, "malformed row", detail)
        elif len(cells) >= width:
            yield line, cells[:width]
        elif any(cell.strip() for cell in cells):
            detail = f'"{taken[0].strip()[:40]}" has {len(cells)} of the header\'s {width} cells'
            yield Skipped(name, line, None, "malformed row", detail)


def small_rows(
    name: str, text: str, separator: str, *, strict: bool = False
) -> Iterator[tuple[int, list[str]]]:
    """Yield the rows of a small file with their lines."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, strict=strict, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise SqlselError(f"{name}, line {line}: a quotation mark is not closed. Correct it.") from None


# Many sites serve tab-separated text as .xls. A real workbook of that name is told by its first bytes.
FORMAT = Format((".csv", ".tsv", ".tab", ".psv", ".xls"))
