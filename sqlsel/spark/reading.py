"""An ingest's first job: the readers run on the executors, and leave clean articles in the working folder."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import astuple, dataclass, field
from functools import partial
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from sqlsel.errors import ON_COMMAND_LINE, SqlselError, SqlselWarning, option
from sqlsel.ingestion.keys import hashes
from sqlsel.readers.articles.batches import Batch, batches_of, separator_of
from sqlsel.readers.articles.sources import is_dated_text, read_articles, resolve_sources
from sqlsel.readers.files import decodable, reading
from sqlsel.readers.formats.arrow import ipc_tables
from sqlsel.readers.formats.parquet import parquet_tables
from sqlsel.readers.frames import numbered_chunks
from sqlsel.readers.options import ArticleOptions
from sqlsel.readers.rows import Chunk
from sqlsel.spark.files import part_file

# An article's place is one integer, which orders all that were read: its task, its batch, its row there.
BATCH_BITS = ROW_BITS = 20
KEYS = "file LONG, place LONG, record LONG, id LONG, text LONG"
SKIPPED = pa.schema(
    {"ingest": "int32", "origin": "str", "row": "int64", "id": "str", "reason": "str", "detail": "str"}
)

_KEYS = pa.schema(dict.fromkeys(("file", "place", "record", "id", "text"), "int64"))
_SPLIT_BYTES = 128_000_000  # of a Parquet file's unpacked data, for one task

Reader = Callable[[], Iterable[Batch]]


class Staged(NamedTuple):
    """One batch of clean articles, in a file."""

    number: int  # the place of its first row, without the row's bits
    origin: str
    bytes: int

    def path(self, work: Path) -> Path:
        return work / "articles" / str(self.number)

    def read(self, work: Path) -> pa.Table:
        with pa.OSFile(str(self.path(work))) as file:
            return pa.ipc.open_file(file).read_all()


@dataclass
class Report:
    """What one task read."""

    staged: list[Staged] = field(default_factory=list)
    # Each column's position, name and type, and its file's separator if that file has no types.
    columns: set[tuple[int, str, pa.DataType, str]] = field(default_factory=set)
    long_numbers: set[str] = field(default_factory=set)  # the columns whose integers a DOUBLE would round
    reasons: Counter[str] = field(default_factory=Counter)
    repaired: int = 0
    warnings: list[str] = field(default_factory=list)
    error: str | None = None


def is_spark_frame(source: Any) -> bool:
    return hasattr(type(source), "mapInArrow")


def stage_all(context: Any, sources: Sequence[Any], options: ArticleOptions, work: Path) -> list[Report]:
    """Read every source, and return the tasks' reports in the order of the articles."""
    read_articles(pa.table({}), options)  # checks the options
    found = [one for each in sources for one in ([each] if is_spark_frame(each) else resolve_sources(each))]
    reports: dict[int, Report] = {}
    remote: list[tuple[int, int, Reader]] = []
    task, stage = 0, partial(_stage, work, ON_COMMAND_LINE.get())
    for file, source in enumerate(_separate(found)):
        if is_spark_frame(source):
            from pyspark.serializers import CPickleSerializer

            each = partial(_stage_partition, stage, file, task, options)
            parts = dict(map(tuple, source.mapInArrow(each, "task long, report binary").collect()))
            reports |= {number: CPickleSerializer().loads(report) for number, report in parts.items()}
            task = max(parts, default=task) + 1
        elif isinstance(source, Path | list):
            for reader in _readers(source, options):
                remote.append((file, task, reader))
                task += 1
        else:  # a table in the driver's memory
            reports[task] = stage(file, task, partial(read_articles, source, options))
            task += 1
    if remote:
        tasks = context.parallelize(remote, min(len(remote), 64 * context.defaultParallelism))
        reports |= dict(tasks.map(lambda one: (one[1], stage(*one))).collect())
    return [reports[number] for number in sorted(reports)]


def _separate(sources: list[Any]) -> Iterator[Any]:
    """Give what can be read apart, with absolute paths. Text files, one an article, stay together."""
    for are_texts, group in groupby(sources, is_dated_text):
        if are_texts:
            yield [path.absolute() for path in group]
            continue
        for source in group:
            if not isinstance(source, Path):
                yield source
                continue
            # Spark and its kin leave markers and checksums beside the files of a table.
            inside = sorted(path for path in source.rglob("[!._]*") if not path.is_dir())
            is_table = inside and all(path.suffix == ".parquet" for path in inside)
            yield from (path.absolute() for path in (inside if is_table else [source]))


def _readers(source: Path | list[Path], options: ArticleOptions) -> list[Reader]:
    """Split a large Parquet file by row groups. Anything else is one task."""
    whole: list[Reader] = [partial(read_articles, source, options)]
    if isinstance(source, list) or source.suffix != ".parquet" or not source.is_file():
        return whole
    name = decodable(source.name)
    with reading(name, "Parquet"):
        about = pq.read_metadata(source)
        if "pandas.period" in str(about.metadata) or "period[" in str(about.metadata):
            return whole
    readers: list[Reader] = []
    first, first_row, rows, size = 0, 1, 0, 0
    for at in range(about.num_row_groups):
        rows, size = rows + about.row_group(at).num_rows, size + about.row_group(at).total_byte_size
        if size >= _SPLIT_BYTES or at + 1 == about.num_row_groups:
            tables = partial(parquet_tables, source, range(first, at + 1))
            readers.append(partial(batches_of, name, partial(_chunks, name, tables, first_row), options))
            first, first_row, size = at + 1, rows + 1, 0
    return readers if len(readers) > 1 else whole


def _chunks(origin: str, tables: Callable[[], Iterable[pa.Table]], row: int) -> Iterator[Chunk]:
    with reading(origin):
        yield from numbered_chunks(tables(), row)


def _stage_partition(
    stage: Callable[..., Report],
    file: int,
    first_task: int,
    options: ArticleOptions,
    batches: Iterator[pa.RecordBatch],
) -> Iterator[pa.RecordBatch]:
    from pyspark import TaskContext
    from pyspark.serializers import CPickleSerializer

    if (first := next(batches, None)) is None:
        return
    partition = TaskContext.get().partitionId()  # type: ignore[union-attr]
    origin, task = f"Spark DataFrame, partition {partition}", first_task + partition
    with TemporaryFile() as spool:  # dates may need a second look, and Spark gives the rows once
        with pa.ipc.new_file(spool, first.schema) as writer:
            writer.write(first)
            for batch in batches:
                writer.write(batch)
        chunks = partial(_chunks, origin, partial(ipc_tables, spool), 1)
        report = stage(file, task, partial(batches_of, origin, chunks, options))
    yield pa.record_batch({"task": [task], "report": [CPickleSerializer().dumps(report)]})


def _stage(work: Path, on_command_line: bool, file: int, task: int, read: Reader) -> Report:
    """A user's mistake goes in the report, since Spark would try the task again and bury the message."""
    report = Report()
    ON_COMMAND_LINE.set(on_command_line)  # an executor's messages name options as the driver's do
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            _write(work, file, task, read, report)
        except SqlselError as error:
            report.error = str(error)
    report.warnings = [str(each.message) for each in caught if each.category is SqlselWarning]
    return report


def _write(work: Path, file: int, task: int, read: Reader, report: Report) -> None:
    origin, last_row, file = None, 0, file << 32
    with part_file(work / "keys", task, _KEYS) as keys, part_file(work / "unread", task, SKIPPED) as skipped:
        for batch in read():
            if batch.is_tokens:
                raise SqlselError(
                    f"{batch.origin} holds a token table, and an ingest on Spark takes articles only. "
                    f"Leave out {option.spark}; a search with {option.engine:spark} works on that store too."
                )
            report.repaired += batch.repaired
            report.reasons.update(row.reason for row in batch.skipped)
            if batch.skipped:
                skipped.add_columns(*zip(*((1, *astuple(row)) for row in batch.skipped), strict=True))
            if not len(table := batch.table):
                continue
            file += batch.origin != origin or table["row"][0].as_py() <= last_row
            origin, last_row = batch.origin, table["row"][-1].as_py()
            staged = Staged(task << BATCH_BITS | len(report.staged), origin, table["text"].nbytes)
            with pa.ipc.new_file(
                str(staged.path(work)), table.schema, options=pa.ipc.IpcWriteOptions(compression="lz4")
            ) as writer:
                writer.write(table)
            places = np.arange(len(table)) + (staged.number << ROW_BITS)
            keys.add_columns(np.full(len(table), file), places, *hashes(table).view(np.int64).T)
            report.staged.append(staged)
            for at, (name, column) in enumerate(zip(table.column_names, table.columns, strict=True)):
                kind = column.type if column.null_count < len(table) else pa.null()
                if pa.types.is_integer(kind) and pc.max(pc.abs(column)).as_py() > 2**53:
                    report.long_numbers.add(name.lower())
                report.columns.add((at, name, kind, separator_of(table.field(at))))
