"""What a file format is: how it is recognized, and what it can give."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from sqlsel.readers.files import File
from sqlsel.readers.options import Reading
from sqlsel.readers.rows import Chunk, Rows
from sqlsel.registry import Registry


@dataclass(frozen=True)
class Format:
    """A format has one of `chunks`, `sheets` and `document`. With none, the file is read as plain text."""

    suffixes: tuple[str, ...] = ()
    signatures: tuple[bytes, ...] = ()  # first bytes, which count for more than the suffix
    # For a format that is a zip archive: sets of members, of which it holds at least one.
    members: tuple[set[str], ...] = ()
    chunks: Callable[[File, Reading], Iterator[Chunk]] | None = None  # a table that names its columns
    sheets: Callable[[File, Reading], dict[str, Rows]] | None = None  # cells, with a header to be found
    document: Callable[[File, Reading], str] | None = None  # prose, a paragraph a line


FORMATS: Registry[Format] = Registry("sqlsel.readers.formats", "FORMAT")


def format_of(file: File) -> Format:
    return FORMATS.get(file.kind, Format())
