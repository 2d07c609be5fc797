"""Parquet, a few megabytes at a time."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import pyarrow as pa

from sqlsel import limits
from sqlsel.readers.format import Format
from sqlsel.readers.frames import frame_table, typed_chunks
from sqlsel.readers.rows import CHUNK_BYTES


def parquet_tables(path: Path, row_groups: range | None = None) -> Iterator[pa.Table]:
    import pyarrow.parquet

    with pyarrow.parquet.ParquetFile(path, buffer_size=1 << 20, pre_buffer=False) as parquet:
        if b"pandas.period" in parquet.schema_arrow.serialize().to_pybytes():
            # Periods are stored as bare counts, which only pandas can read.
            import pandas as pd

            yield frame_table(pd.read_parquet(path))
            return
        held, size = [], 0
        about = parquet.metadata
        stored = sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups))
        # Repeated texts are stored once, so the stored size may understate a row's by any factor.
        rows = min(2048, max(1, CHUNK_BYTES * about.num_rows // (4 * stored + 1)))
        if stored > limits.ARCHIVE_RATIO * path.stat().st_size:
            rows = 1
        for batch in parquet.iter_batches(rows, row_groups):
            held.append(batch)
            size += batch.nbytes
            if size > CHUNK_BYTES:
                yield pa.Table.from_batches(held)
                held, size = [], 0
        yield pa.Table.from_batches(held, parquet.schema_arrow)


FORMAT = Format((".parquet", ".pq"), (b"PAR1",), chunks=partial(typed_chunks, "Parquet", parquet_tables))
