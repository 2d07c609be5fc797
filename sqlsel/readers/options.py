"""The options that settle what a file leaves open. Each is needed only where sqlsel cannot tell."""

import re
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal

from sqlsel.declarations import NAME, Form, setting
from sqlsel.errors import SqlselError


def _encoding(name: str) -> str:
    try:
        b"    ".decode(name, "ignore")
    except (LookupError, TypeError, ValueError):
        raise SqlselError("There is no such encoding. Name one such as utf-8, cp1252 or mac_roman.") from None
    return name


def row_span(text: str) -> range:
    found = re.fullmatch(r"(\d{1,9}) ?[-:] ?(\d{0,9})", str(text).strip())
    if not found or not (span := range(int(found[1]), int(found[2] or 10**9) + 1)):
        raise SqlselError("Write the first row and the last, like 12-250, or 12- for all from there on.")
    return span


@dataclass(frozen=True)
class Reading:
    title: ClassVar[str] = "reading a file"

    sheet: str | None = setting(None, "The sheet of a workbook, by name or by number from 1.", NAME)
    encoding: str | None = setting(
        None, "A text file's encoding, such as cp1252.", Form("NAME", read=_encoding)
    )
    date_order: Literal["dmy", "mdy"] | None = setting(
        None, "Whether 03/04/2008 has the day or the month first."
    )


@dataclass(frozen=True)
class TableReading(Reading):
    decimal: Literal[".", ","] | None = setting(None, "The decimal mark: a point or a comma.", Form("MARK"))


@dataclass(frozen=True)
class SeriesReading(TableReading):
    column: str | None = setting(
        None, "The target's column of values, or its series in a table of several.", NAME
    )
    date_column: str | None = setting(
        None, "The target's column of dates, or those of its years and months: year,month.", NAME
    )
    rows: str | None = setting(
        None,
        "The rows that hold its values, such as 12-250.",
        Form("FROM-TO", read=lambda text: row_span(text) and text),
    )
    repeated: Literal["mean", "first", "last"] | None = setting(
        None, "The value to take where a date repeats."
    )


@dataclass(frozen=True)
class ArticleOptions(Reading):
    text_column: str | None = setting(None, "The column that holds an article's text.", NAME)
    date_column: str | None = setting(None, "The column that holds its date.", NAME)
    id_column: str | None = setting(None, "The column that holds its identifier.", NAME)
    source_column: str | None = setting(None, "The column that names its newspaper or other source.", NAME)
    title_column: str | None = setting(None, "The column that holds its title.", NAME)
    token_column: str | None = setting(None, "In a ready table of tokens, the column of tokens.", NAME)
    count_column: str | None = setting(None, "In such a table, the column that counts each token.", NAME)
    timezone: str | None = setting(
        None, "Date articles by this clock, such as America/New_York.", Form("ZONE")
    )
    skip_bad: bool = setting(False, "Skip and record the rows that cannot be read, and go on.")
    titles_count: bool = False  # whether the store searches titles, so that a row needs no other text
    stored_columns: tuple[str, ...] = ()  # in lower case; they show how the store's articles were dated
    pdf_memory: int = 1_500_000_000  # bytes

    def without_columns(self) -> "ArticleOptions":
        """Set aside the names of columns, for files that have none and are read in one call with tables."""
        unnamed: dict[str, Any] = {name: None for name in vars(self) if name.endswith("_column")}
        return replace(self, **unnamed)
