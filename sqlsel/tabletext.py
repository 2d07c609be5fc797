"""Tables as aligned text, and as CSV in which users' text stays text."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from datetime import datetime, time
from typing import Any, TextIO

_RULE = "    \n    \n -- \n    \n    \n    \n    \n    \n"  # a box for rich: one line under the header


def printable(text: str) -> str:
    """Put spaces for the characters that would steer a terminal or break a figure."""
    return "".join(character if character.isprintable() else " " for character in text)


def plain(value: Any) -> str:
    """Write a value in full: a missing one as nothing, midnight as a date, a list with commas."""
    if value is None or (isinstance(value, float) and math.isnan(value)) or str(value) in ("NaT", "<NA>"):
        return value if isinstance(value, str) else ""
    if isinstance(value, datetime) and value.time() == time() and value.tzinfo is None:
        return value.date().isoformat()
    if isinstance(value, list | tuple) or getattr(value, "ndim", 0) == 1:
        return ", ".join(map(plain, value))
    return str(value)


def cell(value: Any) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula. Numbers stay as they are."""
    text = plain(value)
    is_text = isinstance(value, str | list | tuple) or getattr(value, "ndim", 0) == 1
    risky = text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if is_text and risky else text


def write_csv(stream: TextIO, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    line = io.StringIO()
    writer = csv.writer(line)  # with its default ending, it quotes carriage returns as well as line feeds
    for part in ([columns], rows):
        for row in part:
            line.seek(line.truncate(0))
            writer.writerow(map(cell, row))
            stream.write(line.getvalue().removesuffix("\r\n") + "\n")


def frame_csv(frame: Any) -> str:
    """Return a DataFrame's columns as CSV."""
    stream = io.StringIO()
    write_csv(stream, list(frame.columns), frame.itertuples(index=False, name=None))
    return stream.getvalue()


def layout(columns: Sequence[str], rows: Sequence[Sequence[Any]], width: int, decimals: int = 4) -> str:
    """Align the columns, and shorten the widest until the table fits."""
    from rich.box import Box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text  # in which no sign is markup

    table = Table(box=Box(_RULE, ascii=True), show_edge=False, padding=(0, 0, 0, 1), pad_edge=False)
    for at, name in enumerate(columns):
        is_number = any(isinstance(row[at], int | float) for row in rows)
        heading = Text(printable(name), no_wrap=True)
        table.add_column(heading, justify="right" if is_number else "left", no_wrap=is_number)
    for row in rows:
        table.add_row(*(Text(_shown(value, decimals), no_wrap=True) for value in row))
    console = Console(file=io.StringIO(), width=width, height=1, force_jupyter=False)
    return "\n".join("".join(part.text for part in line).rstrip() for line in console.render_lines(table))


def _shown(value: Any, decimals: int) -> str:
    text = plain(value)
    if text and isinstance(value, float):
        return f"{value:.2e}" if decimals > 3 and 0 < abs(value) < 0.001 else f"{value:.{decimals}f}"
    return printable(text[:500])


def some(names: list[str], most: int = 5) -> str:
    """List the first few names, and count the rest.

    >>> some(list("abcd"), 2)
    'a, b and 2 more'
    """
    shown = ", ".join(names[:most])
    return f"{shown} and {len(names) - most:,} more" if len(names) > most else shown
