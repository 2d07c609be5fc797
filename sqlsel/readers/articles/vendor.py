"""What a vendor's layout is: many articles in one text."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from sqlsel.readers.rows import Record
from sqlsel.registry import Registry


class Vendor(NamedTuple):
    columns: tuple[str, ...]
    recognizes: Callable[[str], bool]  # by the start of the text
    articles: Callable[[Iterable[str], str], Iterator[Record]]  # from the lines, and that start


VENDORS: Registry[Vendor] = Registry("sqlsel.readers.articles.vendors", "VENDOR")
