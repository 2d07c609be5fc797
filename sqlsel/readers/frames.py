"""Arrow tables and pandas objects, in chunks."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from sqlsel.readers.files import File, reading
from sqlsel.readers.options import Reading
from sqlsel.readers.rows import CHUNK_BYTES, CHUNK_ROWS, Chunk, to_array


def numbered_chunks(tables: Iterable[pa.Table], row: int = 1) -> Iterator[Chunk]:
    for table in tables:
        table.validate(full=True)
        yield from table_chunks(table, row)
        row += len(table)


def typed_chunks(
    title: str, tables: Callable[[Path], Iterable[pa.Table]], file: File, _: Reading
) -> Iterator[Chunk]:
    """Read a format whose library needs a path."""
    with reading(file.name, title), file.on_disk() as path:
        yield from numbered_chunks(tables(path))


def table_chunks(table: pa.Table, first_row: int = 1) -> Iterator[Chunk]:
    if len(table) > 1 and (len(table) > 10 * CHUNK_ROWS or table.nbytes > 2 * CHUNK_BYTES):
        half = len(table) // 2
        yield from table_chunks(table.slice(0, half), first_row)
        yield from table_chunks(table.slice(half), first_row + half)
    else:
        yield Chunk(table, np.arange(first_row, first_row + len(table)), unit="row")


def frame_table(frame: Any) -> pa.Table:
    """Convert a DataFrame. An index that has a name or holds dates becomes a column."""
    import pandas as pd

    columns = [(str(name), frame.iloc[:, at]) for at, name in enumerate(frame.columns)]
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        name = "date" if name is None and isinstance(values, pd.DatetimeIndex | pd.PeriodIndex) else name
        if name is not None and name not in frame.columns:
            columns.append((str(name), values.to_series()))
    arrays = []
    for _, column in columns:
        if isinstance(column.dtype, pd.CategoricalDtype):
            column = column.astype(object)
        if isinstance(column.dtype, pd.PeriodDtype):
            column = column.dt.start_time
        if column.dtype == object or column.dtype.kind == "c" or isinstance(column.dtype, pd.SparseDtype):
            cells = [None if gap else cell for cell, gap in zip(column, column.isna(), strict=True)]
            arrays.append(to_array([c.start_time if isinstance(c, pd.Period) else c for c in cells]))
        else:
            arrays.append(pa.array(column))
    return pa.table(arrays, [name for name, _ in columns])
