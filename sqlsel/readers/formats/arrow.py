"""Arrow's file format, also called Feather."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa

from sqlsel.readers.format import Format
from sqlsel.readers.frames import typed_chunks


def ipc_tables(stream: Any) -> Iterator[pa.Table]:
    reader = pa.ipc.open_file(stream)
    return (pa.table(reader.get_batch(at)) for at in range(reader.num_record_batches))


def _tables(path: Path) -> Iterator[pa.Table]:
    with pa.OSFile(str(path)) as stream:
        yield from ipc_tables(stream)


FORMAT = Format(signatures=(b"ARROW1",), chunks=partial(typed_chunks, "Arrow", _tables))
