"""What a vendor's layout is: many articles in one text."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from sqlsel.errors import warn
from sqlsel.readers.rows import Record
from sqlsel.registry import Registry

COLUMNS = ("id", "date", "source", "title", "text", "byline", "section")
COPYRIGHT = re.compile(
    r"\s*(Copyright|©|\(c\) ?(\d{4}|Copyright)|All Rights Reserved|Alle Rechte|Tous droits réservés)",
    re.IGNORECASE,
)


class Download(NamedTuple):
    """A file as text, whatever its format."""

    name: str
    start: str  # its beginning, or all of it
    lines: Callable[[], Iterable[str]]
    page: str | None = None  # its markup, if it is HTML

    def check_count(self, read: int, declared: int | None) -> None:
        if declared is not None and declared != read:
            warn(
                f"{self.name} declares {declared:,} articles, and holds {read:,}. Unless the rest are in "
                "other files, it was cut short or edited: download it again."
            )

    def note(self, count: int, what: str) -> None:
        if count:
            warn(f"{self.name}: in {count:,} of the articles, {what}.")


class Vendor(NamedTuple):
    recognizes: Callable[[Download], bool]
    articles: Callable[[Download], Iterator[Record]]  # each with its first line, and its cells under COLUMNS
    unit: str = ""  # that it numbers, if not the lines


VENDORS: Registry[Vendor] = Registry("sqlsel.readers.articles.vendors", "VENDOR")


def row_of(fields: Mapping[str, str], paragraphs: Sequence[str]) -> list[str | None]:
    """Undo the wrapping of lines, and lay the fields out under COLUMNS. A `lead` opens the text."""
    values = {name: " ".join(value.split()) for name, value in fields.items()}
    parts = [values.get("lead", ""), *(" ".join(paragraph.split()) for paragraph in paragraphs)]
    values["text"] = "\n\n".join(part for part in parts if part)
    return [values.get(name) or None for name in COLUMNS]


def labels(**roles: str) -> dict[str, str]:
    """Turn each role's labels, which are separated by commas, into a table from a label in lower case."""
    return {label.strip(): role for role, listed in roles.items() for label in listed.split(",")}
