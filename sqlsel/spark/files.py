"""The working folder of an ingest on Spark, which the driver and every executor can see."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from uuid import uuid4

import pyarrow as pa
import pyarrow.parquet as pq

from sqlsel.errors import SqlselError
from sqlsel.spark.session import read_folder

_GROUP_ROWS = 500_000


@contextmanager
def part_file(folder: Path, number: int, schema: pa.Schema) -> Iterator["Rows"]:
    """Write one task's share of a table. It appears whole, so a task may fail or run twice."""
    if not folder.is_dir():
        raise SqlselError(
            f"An executor cannot see {folder}. Put the store on a file system that every machine of the "
            "cluster has at the same path."
        )
    draft = folder / f".{uuid4().hex}"
    with pq.ParquetWriter(draft, schema, compression="zstd") as writer:
        yield Rows(writer)
    os.replace(draft, folder / f"{number:08}.parquet")


class Rows:
    """Takes a file's rows a table at a time, with the columns in the file's order."""

    def __init__(self, writer: pq.ParquetWriter) -> None:
        self._writer = writer

    def add(self, table: pa.Table) -> None:
        if len(table):
            self._writer.write_table(table.cast(self._writer.schema), _GROUP_ROWS)

    def add_columns(self, *columns: Any) -> None:
        self.add(pa.table(list(columns), self._writer.schema.names))


def read_all(folder: Path, **choice: Any) -> pa.Table:
    """Read a folder's Parquet files, in the order of their names."""
    files = sorted(folder.glob("*.parquet"))
    return pa.concat_tables(pq.read_table(file, partitioning=None, **choice) for file in files)


def write_folder(frame: Any, folder: Path, **options: Any) -> None:
    frame.write.options(compression="zstd", **options).parquet(f"file:{folder}")


def reduced(session: Any, folder: Path, schema: str, select: str) -> pa.Table:
    """Run `select` on a folder, as `{rows}`. The result comes back in files, as Spark limits a job's size."""
    out = folder.with_name(f"{folder.name}_reduced")
    write_folder(session.sql(select, rows=read_folder(session, folder, schema)), out)
    return read_all(out)
