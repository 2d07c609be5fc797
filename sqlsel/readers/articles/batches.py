"""Rows as they stand in a file, to rows that the store can take."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sqlsel import limits
from sqlsel.errors import SqlselError, option, warn
from sqlsel.readers.articles.roles import Layout, find_layout
from sqlsel.readers.cells.cleaning import clean_texts
from sqlsel.readers.cells.columns import as_text, join_date, shorten
from sqlsel.readers.cells.dates import DateReader, OrderUnknownError, looks_like_date, time_zone
from sqlsel.readers.cells.numbers import read_number
from sqlsel.readers.options import ArticleOptions
from sqlsel.readers.rows import Chunk, Skipped, refusal

ONLY_A_TITLE = "it has only a title"
_NO_TEXT = ("[Removed]", "[removed]", "[deleted]", "ONLY AVAILABLE IN PAID PLANS")  # as services withhold one
READ = ["row", "id", "date", "source", "title", "text"]


@dataclass(frozen=True)
class Batch:
    """Clean rows of one file, and those left out. The table may be empty.

    Articles have the columns row, id, date, source, title, text and then the file's others. A table of
    tokens has row, id, token, date, source and n.
    """

    origin: str
    table: pa.Table
    skipped: tuple[Skipped, ...] = ()
    is_tokens: bool = False
    repaired: int = 0
    is_extracted: bool = False  # from pages or a vendor's download, and not a table's cells


def only_skipped(origin: str, skipped: tuple[Skipped, ...], is_tokens: bool = False) -> Batch:
    names = ["row", "id", "token", "date", "source", "n"] if is_tokens else READ
    types = {"row": pa.int64(), "date": pa.date32(), "n": pa.int32()}
    schema = pa.schema([(name, types.get(name, pa.string())) for name in names])
    return Batch(origin, schema.empty_table(), skipped, is_tokens)


def separator_of(column: pa.Field) -> str:
    """Return the separator of the file that a further column comes from, if that file has no types."""
    return (column.metadata or {}).get(b"separator", b"").decode()


def batches_of(
    origin: str, chunks: Callable[[], Iterator[Chunk]], options: ArticleOptions
) -> Iterator[Batch]:
    """Check and clean one table. `chunks` is called again if its dates need a second look."""
    dates = DateReader(options.date_order, time_zone(options.timezone))
    renamed: set[str] = set()
    has_looked_ahead = False
    for chunk in chunks():
        if chunk.malformed and not options.skip_bad:
            if chunk.table.column_names:  # a table of another kind is better told by its columns
                find_layout(origin, chunk.table.column_names, options)
            raise refusal(chunk.malformed[0], chunk.unit)
        if not len(chunk.table):
            if chunk.malformed:
                yield only_skipped(origin, chunk.malformed)
            continue
        names = chunk.table.column_names
        layout = find_layout(origin, names, options, partial(_holds_dates, chunk.table))
        for new, at in layout.further.items():
            if names[at].strip() not in ("", new) and new not in renamed and at not in layout.date.values():
                renamed.add(new)
                warn(f'{origin}: the column "{names[at]}" is kept as "{new}", since its name is taken.')
        written, positions = _distinct_dates(chunk.table, layout.date, options)
        dates.learn(written)
        days = []
        for at, value in enumerate(written):
            try:
                days.append(dates.read(value))
            except OrderUnknownError as error:
                if not has_looked_ahead:
                    has_looked_ahead = True
                    _look_ahead(origin, chunks(), dates, options)
                if not dates.order:
                    row = chunk.rows[pc.index(positions, at).as_py()]
                    raise SqlselError(f"{origin}, {chunk.unit} {row}: {error}") from None
                days.append(dates.read(value))
        column = pa.array(days, pa.date32()).take(positions)
        if layout.release is not None:
            column = _released(chunk.table, layout, column, dates, options)
        yield _batch(origin, chunk, layout, column, (written, positions), options)
    dates.report(origin)
    if dates.is_coarse:
        warn(f"{origin}: some dates are only a year or a quarter, and were read as its first day.")


def _look_ahead(origin: str, chunks: Iterator[Chunk], dates: DateReader, options: ArticleOptions) -> None:
    for chunk in chunks:
        if len(chunk.table):
            layout = find_layout(origin, chunk.table.column_names, options)
            dates.learn(_distinct_dates(chunk.table, layout.date, options)[0])
        if dates.order:
            return


def _holds_dates(table: pa.Table, at: int) -> bool:
    cells = _strings(table.column(at).drop_null().slice(0, 1000)).to_pylist()
    return any(looks_like_date(cell) for cell in cells if len(cell or "") > 4)  # a year says too little


def _released(
    table: pa.Table, layout: Layout, days: pa.Array, dates: DateReader, options: ArticleOptions
) -> pa.Array:
    """Date a text that came out later, as minutes do, by the day from which it could be read."""
    written, positions = _distinct_dates(table, {"date": layout.release or 0}, options)
    dates.learn(written)
    later = pc.max_element_wise(days, pa.array(map(dates.read, written), pa.date32()).take(positions))
    if not later.equals(days):
        own, release = (table.column_names[at] for at in (min(layout.date.values()), layout.release or 0))
        advice = f'For "{own}", give {option.date_column:{own}}'
        dates.assumed[f'a text that came out later is dated by "{release}". {advice}'] = ""
    return later


def _distinct_dates(
    table: pa.Table, date: dict[str, int], options: ArticleOptions
) -> tuple[list[Any], pa.Array]:
    """Return the distinct values that the date takes, and each row's position among them."""
    if "date" not in date:
        parts = [_strings(table.column(at)).fill_null("") for at in date.values()]
        coded = pc.binary_join_element_wise(*parts, "\x1f").dictionary_encode()
        cells = (text.split("\x1f") for text in coded.dictionary.to_pylist())
        return [join_date(dict(zip(date, row, strict=False))) for row in cells], coded.indices
    column = _plain(table.column(date["date"]))
    if pa.types.is_timestamp(column.type):
        if column.type.tz:
            column = pc.local_timestamp(
                column.cast(pa.timestamp(column.type.unit, options.timezone or column.type.tz))
            )
        column = pc.floor_temporal(column, unit="day").cast(pa.date32(), safe=False)
    coded = (column if pa.types.is_date32(column.type) else _strings(column)).dictionary_encode("encode")
    return _strings(coded.dictionary).to_pylist(), coded.indices


def _plain(column: pa.Array | pa.ChunkedArray) -> pa.Array:
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if column.type == pa.large_string() and len(column):
        # A slice keeps its offsets into the whole column, which may not fit in 32 bits.
        column = pa.concat_arrays(getattr(column, "chunks", [column]))
    if pa.types.is_null(column.type) or column.type in (pa.large_string(), pa.string_view()):
        column = column.cast(pa.string())
    if isinstance(column, pa.ChunkedArray):
        return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
    return column


def _strings(column: pa.Array | pa.ChunkedArray) -> pa.Array:
    column = _plain(column)
    if pa.types.is_string(column.type) or pa.types.is_integer(column.type) or pa.types.is_date(column.type):
        return column.cast(pa.string())
    return pa.array([_string(value) for value in column.to_pylist()], pa.string())


def _string(value: object) -> str | None:
    if value is None or value != value:
        return None
    if isinstance(value, bytes):
        return value.decode()
    if isinstance(value, list):  # paragraphs
        return "\n\n".join(_string(part) or "" for part in value)
    if isinstance(value, dict):  # as in "source": {"id": ..., "name": ...}
        return _string(value["name"]) if "name" in value else json.dumps(value, default=str)
    return as_text(value)


def _label(column: pa.Array) -> pa.Array:
    """Trim a short field, and make an empty one null."""
    column = pc.utf8_trim_whitespace(column)
    return pc.if_else(pc.equal(column, ""), None, column)


def _is_blank(column: pa.Array) -> np.ndarray:
    blank = pc.or_(pc.equal(pc.binary_length(column), 0), pc.utf8_is_space(column))
    return blank.fill_null(True).to_numpy(zero_copy_only=False)


def _batch(
    origin: str,
    chunk: Chunk,
    layout: Layout,
    days: pa.Array,
    dates: tuple[list[Any], pa.Array],
    options: ArticleOptions,
) -> Batch:
    table, size = chunk.table, len(chunk.table)

    def role(name: str) -> pa.Array:
        return (
            _strings(table.column(layout.roles[name])) if name in layout.roles else pa.nulls(size, "string")
        )

    def undated(at: int) -> str:
        value = dates[0][dates[1][at].as_py()]
        return f'"{shorten(value)}" is not a date that can be read' if value else "the date is missing"

    ids, rows = _label(role("id")), pa.array(chunk.rows, pa.int64())
    source = _label(clean_texts(role("source"))[0])
    faults: list[tuple[str, Any, Callable[[int], str]]] = []
    faults.append(("unreadable date", days.is_null(), undated))
    repaired, marks = 0, {}
    if layout.is_tokens:
        words, given = role("token"), role("count")
        counts = _counts(given) if "count" in layout.roles else pa.array(np.ones(size, np.int32))
        faults.append(("no document id", ids.is_null(), lambda at: "the token has no document"))
        wrong = '"{}" is not a whole count of one or more'
        faults.append(("unreadable count", counts.is_null(), lambda at: wrong.format(shorten(given[at]))))
        columns = {"row": rows, "id": ids, "token": words, "date": days, "source": source, "n": counts}
    else:
        words = role("text").fill_null("")
        words = pc.if_else(pc.is_in(words, pa.array(_NO_TEXT)), "", words)
        lengths = pc.binary_length(words).fill_null(0)
        large = pc.greater(lengths, limits.DOCUMENT_BYTES)
        past = f"the text is longer than the limit of {limits.DOCUMENT_BYTES:,} bytes for a document"
        faults.insert(0, ("too large", large, lambda at: past))
        words, repaired = clean_texts(pc.if_else(large, "-", words) if large.true_count else words)
        title = _label(clean_texts(role("title"))[0])
        columns = {"row": rows, "id": ids, "date": days, "source": source, "title": title, "text": words}
        for name, at in layout.further.items():
            column = _plain(table.column(at))
            # A spreadsheet's trailing separators make columns with neither name nor content.
            if table.column_names[at].strip() or not _is_blank(_strings(column)).all():
                is_untyped = chunk.separator and pa.types.is_string(column.type)
                columns[name] = pc.if_else(_is_blank(column), None, column) if is_untyped else column
                marks[name] = {"separator": chunk.separator} if is_untyped else None

    skipped = list(chunk.malformed)
    is_titled = ~_is_blank(columns["title"]) if "title" in columns else np.zeros(size, bool)
    dropped = _is_blank(words) & ~(is_titled & options.titles_count)
    if dropped.any():
        is_filled = ~np.logical_and.reduce([_is_blank(_strings(c.filter(dropped))) for c in table.columns])
        reason = "empty token" if layout.is_tokens else "empty text"
        for at in np.flatnonzero(dropped)[is_filled].tolist():  # a wholly empty row is no row
            skipped.append(
                Skipped(
                    origin, rows[at].as_py(), ids[at].as_py(), reason, ONLY_A_TITLE if is_titled[at] else ""
                )
            )
    for reason, mask, describe in faults:
        found = mask.to_numpy(zero_copy_only=False) & ~dropped
        for at in np.flatnonzero(found).tolist():
            skipped.append(Skipped(origin, rows[at].as_py(), ids[at].as_py(), reason, describe(at)))
            if not options.skip_bad:
                if chunk.unit == "file":
                    raise refusal(Skipped(f"{origin}/{ids[at]}", None, None, reason, describe(at)))
                raise refusal(skipped[-1], chunk.unit)
        dropped = dropped | found
    fields = [pa.field(name, column.type, metadata=marks.get(name)) for name, column in columns.items()]
    clean = pa.table(columns, pa.schema(fields))
    skipped.sort(key=lambda one: one.row or 0)
    clean = clean.filter(~dropped) if dropped.any() else clean
    return Batch(origin, clean, tuple(skipped), layout.is_tokens, repaired, chunk.is_extracted)


def _counts(given: pa.Array) -> pa.Array:
    coded = given.dictionary_encode()
    numbers = (read_number(text, ".") for text in coded.dictionary.to_pylist())
    whole = [int(n) if n is not None and n.is_integer() and 1 <= n < 2**31 else None for n in numbers]
    return pa.array(whole, pa.int32()).take(coded.indices)
