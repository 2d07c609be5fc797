"""Stata's data files."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import pyarrow as pa

from sqlsel.readers.format import Format
from sqlsel.readers.frames import frame_table, typed_chunks


def _tables(path: Path) -> Iterator[pa.Table]:
    import pandas as pd

    with pd.read_stata(path, chunksize=20_000) as reader:
        yield from map(frame_table, reader)


FORMAT = Format((".dta",), (b"<stata_dta>",), chunks=partial(typed_chunks, "Stata", _tables))
