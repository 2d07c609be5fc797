"""What a file format is: how it is recognized, and what it can give."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from sqlsel.readers.files import File
from sqlsel.readers.options import ArticleOptions, Reading
from sqlsel.readers.rows import Chunk, Rows
from sqlsel.registry import Registry


class Article(NamedTuple):
    text: str
    title: str | None = None
    date: str | None = None  # as the file itself gives it
    fault: str = ""  # why it has no text


@dataclass(frozen=True)
class Format:
    """A format has `chunks`, `sheets` or prose. With none of them, the file is read as plain text."""

    suffixes: tuple[str, ...] = ()
    signatures: tuple[bytes, ...] = ()  # first bytes, which count for more than the suffix
    # For a format that is a zip archive: sets of members, of which it holds at least one.
    members: tuple[set[str], ...] = ()
    chunks: Callable[[File, Reading], Iterator[Chunk]] | None = None  # a table that names its columns
    sheets: Callable[[File, Reading], dict[str, Rows]] | None = None  # cells, with a header to be found
    document: Callable[[File, Reading], str] | None = None  # prose, a paragraph a line
    article: Callable[[File, ArticleOptions], Article] | None = None  # one, with a page around it
    marks: tuple[bytes, ...] = ()  # for a kind of XML: what stands near its start

    @property
    def is_prose(self) -> bool:
        return bool(self.document or self.article)


FORMATS: Registry[Format] = Registry("sqlsel.readers.formats", "FORMAT")


def format_of(file: File) -> Format:
    return FORMATS.get(file.kind, Format())
