"""Articles from any source, as a stream of clean batches."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

import pyarrow as pa

from sqlsel.errors import SqlselError, warn
from sqlsel.periods import plural
from sqlsel.readers.articles.batches import Batch, batches_of, only_skipped
from sqlsel.readers.articles.roles import find_layout, header_score
from sqlsel.readers.articles.singles import NO_TEXT, text_batches
from sqlsel.readers.articles.vendor import COLUMNS, VENDORS, Download, Vendor
from sqlsel.readers.cells.columns import NoColumnError, as_text, several_sheets
from sqlsel.readers.cells.dates import date_in_name, time_zone
from sqlsel.readers.decoding import lines_of, preview
from sqlsel.readers.files import File, reading
from sqlsel.readers.folders import files_in, find_paths
from sqlsel.readers.format import format_of
from sqlsel.readers.formats.csv import HEADER_LINES, csv_chunks, find_header
from sqlsel.readers.formats.json import json_chunks
from sqlsel.readers.frames import frame_table, table_chunks
from sqlsel.readers.markup import read_markup
from sqlsel.readers.options import ArticleOptions
from sqlsel.readers.rows import Chunk, Rows, Skipped, chunks_of

_EXCEL_CELL = 32_767  # characters; Excel cuts a longer text in silence


def read_articles(sources: Any, options: ArticleOptions) -> Iterator[Batch]:
    """Read paths, patterns, folders, DataFrames or Arrow tables. Paths and options are checked at once."""
    time_zone(options.timezone)
    return _stream(resolve_sources(sources), options)


def count_rows(sources: Any) -> int | None:
    """Return the number of rows if it can be had without reading them."""
    import pyarrow.parquet

    total = 0
    for source in resolve_sources(sources):
        if not isinstance(source, Path):
            total += len(source)
            continue
        try:
            if not source.is_file():
                return None
            total += pyarrow.parquet.read_metadata(source).num_rows
        except (pa.ArrowException, OSError, ValueError):
            return None
    return total


def resolve_sources(sources: Any) -> list[Any]:
    if isinstance(sources, str | os.PathLike):
        return list(find_paths(sources))
    if isinstance(sources, pa.Table) or (hasattr(sources, "iloc") and hasattr(sources, "columns")):
        return [sources]
    if hasattr(sources, "__arrow_c_stream__") and not hasattr(sources, "iloc"):  # Polars, DuckDB
        return [pa.table(sources)]
    if isinstance(sources, Sequence | Iterator) and not isinstance(sources, bytes):
        if found := [one for source in sources for one in resolve_sources(source)]:
            return found
        raise SqlselError("No articles were given. Give a path or a DataFrame.")
    raise SqlselError(f"Articles cannot be read from a {type(sources).__name__}. Give a path or a DataFrame.")


def _stream(sources: list[Any], options: ArticleOptions) -> Iterator[Batch]:
    for is_text, group in groupby(sources, is_dated_text):
        if is_text:  # the thousands that a pattern may match share their batches
            yield from _path_batches(list(group), options)
            continue
        for source in group:
            if isinstance(source, Path):
                yield from _path_batches([source], options)
                continue
            origin = "table" if isinstance(source, pa.Table) else "DataFrame"
            with reading(origin):
                table = source if isinstance(source, pa.Table) else frame_table(source)
                yield from batches_of(origin, partial(table_chunks, table), options)


def is_dated_text(source: Any) -> bool:
    return isinstance(source, Path) and source.suffix.lower() == ".txt" and bool(date_in_name(source.name))


def _path_batches(paths: list[Path], options: ArticleOptions) -> Iterator[Batch]:
    """Read all under some paths. In a folder or an archive, what is not articles is passed over."""
    passed: list[Skipped] = []
    errors: list[SqlselError] = []

    def batches() -> Iterator[Batch]:
        found = ((file, _chunks_for(file, options)) for path in paths for file in files_in(path))
        for is_single, group in groupby(found, lambda pair: pair[1] is None):
            if is_single:
                yield from text_batches(paths, (file for file, _ in group), options, passed)
            else:
                for file, chunks in group:
                    yield from _table_batches(file, chunks, options, passed, errors)

    path, is_empty, is_tokens = paths[0], True, False
    for batch in batches():
        is_empty, is_tokens = False, batch.is_tokens
        yield batch
    if is_empty and errors:
        raise errors[0]
    if is_empty and (path.is_dir() or passed):
        shown = [one for one in passed if one.reason != "hidden file"] or passed
        kinds = {one.reason: one for one in reversed(shown)}.values()
        examples = "".join(f" {one.origin} was passed over: {one.detail or one.reason}." for one in kinds)
        raise SqlselError(
            f"{path} holds no articles.{examples} Give tables, vendors' downloads, or texts, web pages or "
            "PDFs with a date in their names, like 2008-10-15-times.txt."
        )
    for reason in (NO_TEXT, "unsupported file"):
        if same := [one for one in passed if one.reason == reason and one.detail]:
            warn(f"Passed over {plural(len(same), 'file')}, such as {same[0].origin}: {same[0].detail}.")
    if is_empty:
        warn(f"{path.name} has no rows.")
    for error in errors:
        warn(f"Passed over: {error}")
    if passed:
        yield only_skipped(passed[0].origin.partition("/")[0], tuple(passed), is_tokens)


def _table_batches(
    file: File, chunks: Any, options: ArticleOptions, passed: list[Skipped], errors: list[SqlselError]
) -> Iterator[Batch]:
    if getattr(chunks, "func", None) is _vendor_chunks or file.kind == "xml":
        options = options.without_columns()
    try:
        with reading(file.name):
            yield from batches_of(file.name, chunks, options)
    except NoColumnError as error:
        if not file.within:
            raise
        errors.append(error)
        passed.append(Skipped(file.name, None, None, "not articles", str(error)))


def _chunks_for(file: File, options: ArticleOptions) -> Callable[[], Iterator[Chunk]] | None:
    """Return a way to read a file of many articles, or None for a single text or a file of no use."""
    own = format_of(file)
    if own.chunks:
        return partial(own.chunks, file, options)
    if read_sheets := own.sheets:
        return lambda: _sheet_chunks(file, read_sheets(file, options), options)
    if own.article and not own.document:
        return None
    if own.document:
        text = own.document(file, options)
        page = read_markup(file, options.encoding) if file.kind == "html" else None
        return _of_vendor(
            Download(file.name, text, partial(text.split, "\n"), page), "record" if page else "paragraph"
        )
    if file.kind in ("other", "hidden") or (file.kind == "unknown" and file.within and file.suffix):
        return None
    start = preview(file, options.encoding)
    if file.kind != "csv":
        download = Download(file.name, start, partial(lines_of, file, options.encoding))
        if found := _of_vendor(download, "line"):
            return found
        if start.lstrip().startswith(('{"', "[{")):
            return partial(json_chunks, file, options)
        if file.within and header_score(start[:300].replace("\t", ",").split(","), options) == 0:
            return None
    header = find_header(file, options.encoding, partial(header_score, options=options))
    with suppress(SqlselError):
        text_at = find_layout(file.name, header.names, options).roles.get("text")
        header = replace(header, ends_with_text=text_at == len(header.names) - 1)
    is_table = file.kind == "csv" or header.score == 2 or not (file.within or date_in_name(file.name))
    if file.kind == "text" and header.score == 0:
        is_table = False
    return partial(csv_chunks, file, options.encoding, header) if is_table else None


def _of_vendor(download: Download, unit: str) -> Callable[[], Iterator[Chunk]] | None:
    found = (vendor for vendor in VENDORS.values() if vendor.recognizes(download))
    return next((partial(_vendor_chunks, vendor, download, unit) for vendor in found), None)


def _vendor_chunks(vendor: Vendor, download: Download, unit: str) -> Iterator[Chunk]:
    return chunks_of(vendor.articles(download), COLUMNS, unit=vendor.unit or unit, is_extracted=True)


def _sheet_chunks(file: File, read: dict[str, Rows], options: ArticleOptions) -> Iterator[Chunk]:
    sheets = {}
    for name, rows in read.items():
        if rows := [(number, cells) for number, cells in rows if any(c is not None for c in cells)]:
            scores = [header_score([as_text(c) for c in cells], options) for _, cells in rows[:HEADER_LINES]]
            sheets[name] = (max(scores), rows[scores.index(max(scores)) :])
    if not sheets:
        return
    best = max(score for score, _ in sheets.values())
    chosen = [name for name, (score, _) in sheets.items() if score == best]
    if len(chosen) > 1 and best == 2:
        raise several_sheets(file.name, chosen)
    (_, header), *rows = sheets[chosen[0]][1]
    if cut := [n for n, cells in rows if any(isinstance(c, str) and len(c) == _EXCEL_CELL for c in cells)]:
        warn(f"{file.name}: Excel has probably cut {len(cut)} texts short, the first in row {cut[0]}.")
    records = (
        (n, [int(c) if isinstance(c, float) and c % 1 == 0 else c for c in cells]) for n, cells in rows
    )
    yield from chunks_of(records, [as_text(cell).strip() for cell in header], unit="row", separator=",")
