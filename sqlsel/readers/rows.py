"""What the readers of each format hand on: rows as they stand in the file, and rows left out."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from operator import length_hint
from typing import Any

import pyarrow as pa

from sqlsel.errors import SqlselError, option
from sqlsel.readers.cells.columns import as_text

CHUNK_BYTES = 16_000_000
CHUNK_ROWS = 100_000


@dataclass(frozen=True)
class Skipped:
    """A row or a file that was left out.

    The reasons are: empty text, empty token, unreadable date, unreadable count, no document id,
    malformed row, too large, no date in file name, not articles, many articles, unsupported file,
    hidden file, no text in file, unreadable file, another form of a file.
    """

    origin: str
    row: int | None
    id: str | None
    reason: str
    detail: str


@dataclass(frozen=True)
class Chunk:
    """Some rows of a table, with the number of each in its file."""

    table: pa.Table
    rows: Sequence[int] | Any  # or a numpy array
    malformed: tuple[Skipped, ...] = ()
    unit: str = "line"
    separator: str = ""  # of a file whose columns have no types. A sheet counts as one with commas.
    is_extracted: bool = False


Rows = list[tuple[int, list[Any]]]  # each with its number; an empty cell is None
Record = tuple[int, Sequence[Any] | dict[str, Any]] | Skipped


def refusal(skipped: Skipped, unit: str = "line") -> SqlselError:
    where = skipped.origin if skipped.row is None else f"{skipped.origin}, {unit} {skipped.row}"
    return SqlselError(
        f"{where}: {skipped.detail}. Correct it, or leave such rows out with {option.skip_bad:True}."
    )


def chunks_of(records: Iterable[Record], names: Sequence[str] = (), **about: Any) -> Iterator[Chunk]:
    """Gather rows, which are lists under `names` or dictionaries, into chunks of bounded size."""
    known: dict[str, None] = {}
    rows: list[int] = []
    held: list[Any] = []
    malformed: list[Skipped] = []

    def flush() -> Chunk:
        header = list(known) if held and isinstance(held[0], dict) else list(names)
        cells = [[own.get(name) for name in header] if isinstance(own, dict) else own for own in held]
        columns = list(zip(*cells, strict=True)) or [()] * len(header)
        table = pa.table([to_array(column) for column in columns], [_unicode(name) for name in header])
        return Chunk(table, rows, tuple(malformed), **about)

    size = 0
    for record in records:
        if isinstance(record, Skipped):
            malformed.append(record)
        else:
            row, cells = record
            rows.append(row)
            held.append(cells)
            if isinstance(cells, dict):
                known.update(dict.fromkeys(cells))
            size += sum(map(length_hint, cells.values() if isinstance(cells, dict) else cells))
        if size > CHUNK_BYTES or len(rows) + len(malformed) >= CHUNK_ROWS:
            yield flush()
            rows, held, malformed, size = [], [], [], 0
    if rows or malformed:
        yield flush()


def to_array(values: Sequence[Any]) -> pa.Array:
    """Keep a column's type if it has one; write a mixed column as text."""
    kinds = set(map(type, values)) - {type(None)}
    # Arrow would put times of several zones into one, and so change their dates.
    zones = {getattr(value, "tzinfo", None) for value in values} if kinds - {str, int, float} else {None}
    if kinds and (len(kinds) == 1 or kinds == {int, float}) and zones == {None}:
        try:
            array = pa.array(values)
            if "struct<>" not in str(array.type) and "null" not in str(array.type):
                return array
        except (pa.ArrowException, OverflowError, ValueError, TypeError):
            pass
    return pa.array([None if value is None else _unicode(_written(value)) for value in values], pa.string())


def _written(value: object) -> str:
    if isinstance(value, list) and all(isinstance(part, str) for part in value):  # paragraphs
        return "\n\n".join(value)
    is_nested = isinstance(value, list | dict)
    return json.dumps(value, ensure_ascii=False, default=str) if is_nested else as_text(value)


def _unicode(text: str) -> str:
    """Replace halves of surrogate pairs, which JSON can hold and UTF-8 cannot."""
    return text if text.isascii() else text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
