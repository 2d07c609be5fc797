"""Making a store on Spark: a folder with each table as Parquet files, and a DuckDB file of views.

The articles stay on the executors. The driver holds only the distinct words and the summaries.
"""

import json
import os
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from sqlsel.errors import SqlselError, option, warn
from sqlsel.ingestion.account import Account
from sqlsel.ingestion.columns import AS_TEXT, WIDENED, find_types, storable
from sqlsel.ingestion.language import check_text, language_of
from sqlsel.ingestion.load_text import counter_of, settle_minimums
from sqlsel.ingestion.log import IngestLog
from sqlsel.ingestion.settings import Loading
from sqlsel.ingestion.tables import summarize, write_words
from sqlsel.progress import progress
from sqlsel.readers.options import ArticleOptions
from sqlsel.spark.files import reduced, write_folder
from sqlsel.spark.parts import SCHEMAS, Partition
from sqlsel.spark.reading import Report, Staged, is_spark_frame, stage_all
from sqlsel.spark.repeats import find_repeats
from sqlsel.spark.session import explained, fit_shuffles, read_folder, spark_session
from sqlsel.sqltext import identifier, literal, sql_file
from sqlsel.store.columns import CellType
from sqlsel.store.settings import TextSettings
from sqlsel.store.store import VIEWS_FILE, point_views
from sqlsel.store.writing import draft, exclusive
from sqlsel.text.collocations import Proposals
from sqlsel.text.japanese import Reading
from sqlsel.text.languages import merged
from sqlsel.text.rules import TextRules
from sqlsel.text.wordlist import WordList

_PART_BYTES = 256_000_000  # of text, at most, in one task
_GROUP_BYTES = 2_000_000  # of doc_tokens: a search for a token reads only the row groups that hold it
_FROM_EXECUTORS = ("documents", "doc_tokens", "doc_word_ids", "doc_punctuation", "article_keys", "skipped")
_FROM_DRIVER = ("meta", "words", "vocabulary", "calendar", "ingests")
_DOCUMENTS = pa.schema(
    {"doc": "int32", "id": "str", "date": "date32", "month": "date32"}
    | {"source": "str", "title": "str", "text": "str", "passage": "int32"}
)


def ingest_on_spark(
    path: str | os.PathLike[str],
    sources: Sequence[Any],
    settings: TextSettings,
    options: ArticleOptions,
    loading: Loading,
    spark: Any,
) -> Account:
    """Read `sources` into a new folder, which appears whole or not at all."""
    if loading.memory != Loading.memory:
        raise SqlselError(f"{option.memory} does not apply on Spark. Set spark.executor.memory in its place.")
    if loading.replace:
        raise SqlselError(f"{option.replace} does not apply on Spark, which always makes a new store.")
    options = replace(options, titles_count=bool(settings.with_title))
    if "://" in str(path):
        raise SqlselError(f"{path} is an address. Name a folder that every machine has at the same path.")
    target = Path(path).expanduser().resolve()
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise SqlselError(
            f"{target} already exists, and an ingest on Spark cannot add to a store. "
            "Ingest all the articles into a new folder."
        )
    own = next((source.sparkSession for source in sources if is_spark_frame(source)), None)
    session = spark_session(own if spark is None else spark)
    try:
        with exclusive(target) as work, explained():
            for name in ("articles", "keys", "unread", "scanned", "documents", "store", *SCHEMAS):
                (work / name).mkdir()
            with duckdb.connect(config={"temp_directory": str(work / "spill")}) as connection:
                connection.execute("SET enable_progress_bar = false;" + sql_file("schema"))
                log = IngestLog(connection, loading.drop_duplicates)
                ingest = _Ingest(session, work, connection, log, settings)
                with progress("ingesting on Spark", 5, "steps") as bar:
                    for _ in ingest.steps(sources, options, loading.drop_duplicates):
                        bar.update(1)
                check_text(log, ingest.meta, is_named=bool(settings.language))
            _make_views(work / "store", ingest.types)
            os.replace(work / "store", target)
    except OSError as error:
        raise SqlselError(f"Could not write {target}, and no store was made: {error}") from None
    return log.account(Path(path))


class _Ingest:
    """`connection` is a scratch store on the driver, in which the small tables are made as in any ingest."""

    def __init__(
        self,
        session: Any,
        work: Path,
        connection: duckdb.DuckDBPyConnection,
        log: IngestLog,
        wanted: TextSettings,
    ) -> None:
        self._session, self._work, self._connection, self._log = session, work, connection, log
        self._wanted, self.meta = wanted, {"content": "text", "layout": "parquet"}
        self._parts: list[Partition] = []
        self.types: dict[str, CellType] = {}  # which the view gives to columns that the files hold as text

    def steps(self, sources: Sequence[Any], options: ArticleOptions, drop_duplicates: bool) -> Iterator[None]:
        reports = stage_all(self._session.sparkContext, sources, options, self._work)
        staged = self._enter(reports)
        language = self._wanted.language or language_of(staged[0].read(self._work)["text"])
        self.meta |= replace(self._wanted, language=language).to_meta()
        fit_shuffles(self._session, sum(batch.bytes for batch in staged) // _PART_BYTES)
        schema = _documents_schema(reports, self._log)
        yield
        self._scan(staged, find_repeats(self._session, self._work, staged, drop_duplicates, self._log))
        yield
        words, spellings = self._words()
        words.find_collocations(partial(self._count_phrases, spellings), settle_minimums(words, self.meta))
        yield
        tokens = sorted(words.kinds)
        self._each(
            Partition.write, schema, counter_of(words, tokens), pa.array(tokens, pa.string()), spellings
        )
        yield
        rows = read_folder(
            self._session, self._work / "part_tokens", "doc INT, token STRING, month DATE, n INT"
        )
        grouping = {"parquet.block.size": _GROUP_BYTES}
        write_folder(rows.orderBy("token", "doc"), self._work / "doc_tokens", **grouping)
        self._summarize(words, tokens)
        yield

    def _enter(self, reports: list[Report]) -> list[Staged]:
        for message in dict.fromkeys(message for report in reports for message in report.warnings):
            warn(message)
        for report in reports:
            if report.error:
                raise SqlselError(report.error)
            self._log.reasons += report.reasons
        staged = [batch for report in reports for batch in report.staged]
        if not staged:
            raise self._log.nothing_to_store()
        self._log.origins = dict.fromkeys(batch.origin for batch in staged)
        self._log.note_repairs(sum(report.repaired for report in reports))
        return staged

    def _scan(self, staged: list[Staged], left_out: Path | None) -> None:
        ends = np.cumsum([batch.bytes for batch in staged])
        size = min(_PART_BYTES, ends[-1] // self._session.sparkContext.defaultParallelism + 1)
        groups: dict[int, list[Staged]] = {}
        for batch, end in zip(staged, ends, strict=True):
            groups.setdefault((end - batch.bytes // 2) // size, []).append(batch)
        self._parts = [
            Partition(self._work, at, group, self.meta, left_out) for at, group in enumerate(groups.values())
        ]
        scanned = self._each(Partition.scan)
        *firsts, end = accumulate((part.documents for part in scanned), initial=1)
        if end > 2**31:
            raise SqlselError(
                f"The articles make {end - 1:,} documents, and a store holds {2**31 - 1:,}. "
                f"Raise {option.passage}, or split the archive."
            )
        self._parts = [
            replace(part, first_doc=first, sample=[]) for part, first in zip(scanned, firsts, strict=True)
        ]
        self._log.documents = self._log.held = end - 1
        for part in scanned:
            self._log.counted += part.done
            self._log.sample = merged(self._log.sample, part.sample)

    def _words(self) -> tuple[WordList, pa.Array]:
        found = reduced(
            self._session,
            self._work / "part_words",
            "word STRING, first LONG, n LONG, mid_sentence LONG, capitals LONG",
            "SELECT word, min(first) AS first, sum(n) AS n, sum(mid_sentence) AS mid, "
            "sum(capitals) AS capitals FROM {rows} GROUP BY word",
        ).sort_by("first")
        spellings = found["word"].cast(pa.large_string()).combine_chunks()
        numbers = {word: number for number, word in enumerate(spellings.to_pylist())}
        seen = np.column_stack([column.to_numpy() for column in found.columns[2:]])
        words = WordList(self.meta["language"], numbers, seen=seen, readings=self._readings())
        words.lemmatize(json.loads(self.meta["overrides"]), TextRules.of(self.meta))
        return words, spellings

    def _readings(self) -> Counter[Reading]:
        if not any((folder := self._work / "part_readings").glob("*.parquet")):
            return Counter()
        select = "SELECT word, lemma, role, sum(n) AS n FROM {rows} GROUP BY word, lemma, role"
        found = reduced(self._session, folder, "word STRING, lemma STRING, role STRING, n LONG", select)
        return Counter(
            {Reading(row["word"], row["lemma"], row["role"]): row["n"] for row in found.to_pylist()}
        )

    def _count_phrases(
        self, spellings: pa.Array, ranks: np.ndarray, parts: np.ndarray, least: int, _: int
    ) -> Proposals:
        self._each(Partition.count_phrases, ranks, parts, spellings)
        found = reduced(
            self._session,
            self._work / "part_phrases",
            "phrase LONG, n LONG, proper LONG",
            "SELECT phrase, sum(n) AS total, sum(proper) AS names FROM {rows} "
            f"GROUP BY phrase HAVING total >= {least}",
        ).sort_by("phrase")
        return found["phrase"].to_numpy(), found["total"].to_numpy(), found["names"].to_numpy()

    def _summarize(self, words: WordList, tokens: list[str]) -> None:
        connection, log, work = self._connection, self._log, self._work
        select = "SELECT token, sum(documents) AS documents FROM {rows} GROUP BY token"
        shares = reduced(self._session, work / "part_shares", "token INT, documents LONG", select)
        documents = np.zeros(len(tokens), np.int64)
        documents[shares["token"].to_numpy()] = shares["documents"].to_numpy()
        point_views(connection, work).execute(_view_sql("documents"))
        self.types = find_types(connection, log)
        untrue = {WIDENED.format(name, "VARCHAR") for name in self.types}
        log.notes[:] = [note for note in log.notes if note not in untrue]
        write_words(connection, list(words.numbers), words.lemmas, words.occurrences)
        summarize(connection, words.kinds, tokens, documents)
        for file in sorted((work / "article_keys").glob("*.parquet")):
            keys = pq.ParquetFile(file).read(["record", "stored"])
            log.digest.update(keys["record"].filter(keys["stored"]).to_numpy().tobytes())
        log.digest.update(" ".join(words.lemmas + tokens).encode())
        log.close(self.meta)
        (work / "unread").rename(work / "skipped")
        for file in (work / "repeated").glob("*.parquet"):
            file.rename(work / "skipped" / f"repeated-{file.name}")
        for name in (*_FROM_DRIVER, *_FROM_EXECUTORS):
            (folder := work / "store" / name).mkdir()
            if name in _FROM_DRIVER:
                connection.execute(f"COPY {name} TO {literal(folder / '00000000.parquet')}")
            for file in (work / name).glob("*.parquet"):
                file.rename(folder / file.name)

    def _each(self, step: Callable[..., Any], *shared: Any) -> list[Any]:
        """Run a pass over every part. What they share is sent once to each executor."""
        context = self._session.sparkContext
        sent = context.broadcast(shared)
        try:
            parts = context.parallelize(self._parts, len(self._parts))
            return parts.map(lambda part: step(part, *sent.value)).collect()
        finally:
            sent.destroy()


def _documents_schema(reports: list[Report], log: IngestLog) -> pa.Schema:
    """Give each further column one type, which all of its batches can take."""
    columns: dict[str, tuple[str, set[pa.DataType]]] = {}
    for report in reports:
        for _, name, kind, separator in sorted(report.columns, key=lambda column: column[:2]):
            if name not in ("row", *_DOCUMENTS.names):
                name, kinds = columns.setdefault(name.lower(), (name, set()))
                kinds.update({kind} - {pa.null()})
                log.untyped |= {name: separator} if separator else {}
    schema = _DOCUMENTS
    for name, kinds in columns.values():
        common = next(iter(kinds), pa.string())
        if len(kinds) > 1:
            numbers = all(pa.types.is_integer(kind) or pa.types.is_floating(kind) for kind in kinds)
            numbers &= not any(name.lower() in report.long_numbers for report in reports)
            whole = all(pa.types.is_integer(kind) and kind != pa.uint64() for kind in kinds)
            shown = "BIGINT" if whole else "DOUBLE" if numbers else "VARCHAR"
            common = {"BIGINT": pa.int64(), "DOUBLE": pa.float64(), "VARCHAR": pa.string()}[shown]
            log.notes.append(WIDENED.format(name, shown))
        elif not storable(common) or pa.types.is_interval(common):
            log.notes.append(AS_TEXT.format(name, common))
            common = pa.string()
        schema = schema.append(pa.field(name, common))
    return schema


def _view_sql(table: str, types: Mapping[str, CellType] | None = None) -> str:
    """Without the variable, a view reads from the working folder, as in a plain client."""
    files = f"coalesce(getvariable('sqlsel_folder'), '.') || '/{table}/*.parquet'"
    typed = ", ".join(f"{kind.sql(name)} AS {identifier(name)}" for name, kind in (types or {}).items())
    rows = (
        f"SELECT *{f' REPLACE ({typed})' * bool(typed)} FROM read_parquet({files}, hive_partitioning = false)"
    )
    return f"DROP TABLE {table}; CREATE VIEW {table} AS {rows}"


def _make_views(folder: Path, types: Mapping[str, CellType]) -> None:
    with draft(folder / VIEWS_FILE) as new:
        for table in (*_FROM_DRIVER, *_FROM_EXECUTORS):
            new.connection.execute(_view_sql(table, types if table == "documents" else None))
