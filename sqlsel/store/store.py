"""A store, opened for reading."""

import copy
import glob
import json
import os
import re
import weakref
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path
from tempfile import gettempdir
from typing import Any

import duckdb

from sqlsel.errors import SqlselError
from sqlsel.sqltext import identifier, literal, sql_file
from sqlsel.store.columns import OWN, column_types
from sqlsel.store.connections import interruptible
from sqlsel.store.lookup import Lookup, unaccented
from sqlsel.text.lemmas import LemmaRule
from sqlsel.text.rules import TextRules, bare

FORMAT_VERSION = 4
VIEWS_FILE = "views.duckdb"  # in a store that is a folder of Parquet files: a view of each table
_FRUGAL_BYTES, _FRUGAL_DOCUMENT = 300_000_000, 700  # for each thread, and for each document
_OPEN: "weakref.WeakSet[Store]" = weakref.WeakSet()


def store_file(path: str | os.PathLike[str]) -> Path:
    """Return the DuckDB file that a store's path stands for."""
    whole = Path(path).expanduser().resolve()
    return whole / VIEWS_FILE if os.path.isfile(whole / VIEWS_FILE) else whole


def looks_like_store(path: str | os.PathLike[str]) -> bool:
    """Tell a store, sound or not, from a file of another kind."""
    try:
        with store_file(path).open("rb") as file:
            return file.read(12)[8:] == b"DUCK" or Path(path).suffix == ".duckdb"
    except OSError:
        return Path(path).suffix in (".duckdb", ".db")


def point_views(connection: duckdb.DuckDBPyConnection, folder: Path) -> duckdb.DuckDBPyConnection:
    """Tell a Parquet store's views where it lies. They hold no path, so that the folder can be moved."""
    return connection.execute(f"SET VARIABLE sqlsel_folder = {literal(glob.escape(str(folder)))}")


def open_stores(path: Path) -> list["Store"]:
    """Return this process's open stores of one file, which a writer must move to the new file."""
    return [store for store in _OPEN if store.file == path]


def explain_failure(path: Path, error: duckdb.Error) -> SqlselError:
    """Say why DuckDB could not open a file."""
    message = str(error).splitlines()[0]
    # On Windows the first line is the system's, in the user's language, and a later one names the holder.
    if "lock" in message.lower().split() or re.search(
        "is already open in|used by another process", str(error)
    ):
        holder = re.search(r"(?:held|already open) in\s+(.+?\(PID \d+\))", str(error))
        who = holder[1] if holder else "another program"
        return SqlselError(
            f"{path} is locked by {who}. Close it there, or connect there with read_only=True."
        )
    if "already attached" in message:
        return SqlselError(
            f"{path} is locked by a DuckDB connection of this process (PID {os.getpid()}). "
            "Close that connection, or make it with read_only=True."
        )
    _check_file(path)
    return SqlselError(f"{path} cannot be read: it is damaged, or from a newer DuckDB. ({message})")


def _check_file(path: Path) -> None:
    if not path.exists():
        raise SqlselError(f"There is no store at {path}. Make one with: sqlsel ingest {path.name} ARTICLES")
    try:
        with path.open("rb") as file:
            signature = file.read(12)[8:]
    except OSError as error:
        raise SqlselError(f"{path} cannot be read as a store: {error.strerror}.") from None
    if signature != b"DUCK":
        raise SqlselError(
            f"{path} is not a sqlsel store. Name a file that `sqlsel ingest` made, or a new one."
        )


class Store:
    """A read-only DuckDB connection to a store, and what the store knows of words.

    When this process writes to the file, an open store moves to the new state, and `fingerprint` changes.
    """

    meta: dict[str, str]
    kept: str | None = None  # under a filter, the temporary table of the documents that pass
    _select: str  # which filled that table

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = self.file = store_file(path)
        self._whole: Store | None = None
        # Attached, since duckdb.connect(path) would hand back a cached instance of a replaced file.
        spill = Path(gettempdir()) / f"sqlsel-{os.urandom(8).hex()}"
        self.connection = interruptible(duckdb.connect(config={"temp_directory": str(spill)}))
        self.connection.execute("SET enable_progress_bar = false")  # it would print among the results
        try:
            self.attach()
        except BaseException:
            self.connection.close()
            raise
        _OPEN.add(self)

    def attach(self) -> None:
        try:
            point_views(self.connection, self.file.parent).execute(
                f"ATTACH {literal(self.file)} AS store (TYPE duckdb, READ_ONLY); USE store"
            )
            self.meta = dict(self.connection.execute("SELECT key, value FROM meta").fetchall())
        except (duckdb.CatalogException, duckdb.BinderException):
            self.meta = {}
        except duckdb.Error as error:
            raise explain_failure(self.file, error) from None
        self.path = self.file.parent if self.is_parquet else self.file
        version = str(self.meta.get("format_version"))
        if version.isdecimal() and int(version) > FORMAT_VERSION:
            raise SqlselError(
                f"{self.path} has format {version}, from a newer sqlsel; this one reads up to format "
                f"{FORMAT_VERSION}. Upgrade sqlsel."
            )
        if not version.isdecimal() or "fingerprint" not in self.meta:
            raise SqlselError(
                f"{self.path} is a DuckDB file, but not a sqlsel store. "
                "Name a file that `sqlsel ingest` made, or a new one."
            )
        self.lookup = Lookup(self.connection)
        self._lemmas: dict[str, str] = {}
        self.remembered: dict[Hashable, Any] = {}  # answers that are slow to find, until the store changes
        self._narrowed: dict[str, Store] = {}
        self._stand_ins: dict[str, str] = {}

    def detach(self) -> None:
        self.connection.execute("USE memory; DETACH store")

    def close(self) -> None:
        _OPEN.discard(self)
        self.connection.close()

    def __enter__(self) -> "Store":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def cursor(self) -> duckdb.DuckDBPyConnection:
        """Return a second connection, for another thread or a streamed result."""
        cursor = point_views(interruptible(self.connection.cursor()), self.file.parent).execute("USE store")
        if self.kept:
            cursor.execute(sql_file("keep").format(kept=self.kept, select=self._select))
        return cursor

    @contextmanager
    def frugal(self, share: float = 1) -> Iterator[None]:
        """Meanwhile DuckDB keeps little of the tables that it scans, and leaves the memory to the caller.

        Plain scans can do with a `share` of the memory that any query may need.
        """
        usual, execute = self._memory_limit(), self.connection.execute
        [(most, threads, documents)] = self.whole.connection.execute(
            "SELECT parse_formatted_bytes(?), current_setting('threads'), sum(documents) FROM calendar",
            [usual],
        ).fetchall()
        limit = round(share * max(_FRUGAL_BYTES * max(threads, 2), _FRUGAL_DOCUMENT * (documents or 0)))
        execute(f"SET memory_limit = '{min(limit, most)}B'")
        try:
            yield
        finally:
            with suppress(duckdb.Error):  # a low limit makes DuckDB give back what it has cached
                execute(f"SET memory_limit = '{_FRUGAL_BYTES // 4}B'")
            execute("RESET memory_limit")  # the setting reads back rounded, and would shrink with each use
            if self._memory_limit() != usual:
                execute(f"SET memory_limit = {literal(usual)}")

    @contextmanager
    def registered(self, name: str, table: Any) -> Iterator[None]:
        """Meanwhile SQL on this connection can read a DataFrame by that name."""
        self.connection.register(name, table)
        try:
            yield
        finally:
            self.connection.unregister(name)

    def _memory_limit(self) -> str:
        return self._column("SELECT current_setting('memory_limit')")[0]

    def keeping(self, select: str) -> "Store":
        """Return the store with only the documents of a SELECT of doc, date, month and source.

        It has a connection of its own, on which `documents` and `calendar` hold only those.
        """
        if select not in self._narrowed:
            part = copy.copy(self)
            part.kept, part._whole, part._select = f"kept_{os.urandom(8).hex()}", self, select
            part.connection = part.cursor()
            self._narrowed[select] = part
        return self._narrowed[select]

    @property
    def whole(self) -> "Store":
        return self._whole or self

    def stand_in(self, short: str, whole: str) -> str:
        """Return a SELECT from a table in memory, and note the SELECT from the store that gives the same."""
        self._stand_ins[short] = whole
        return short

    def standalone(self, sql: str) -> str:
        """Spell out what compiled SQL reads from this process's memory, so that it runs in any client."""
        for short, whole in reversed(self._stand_ins.items()):  # a later one may hold an earlier
            sql = sql.replace(short, whole)
        return sql.replace(f"SELECT * FROM {self.kept}", self._select) if self.kept else sql

    @property
    def fingerprint(self) -> str:
        """A hash of the articles and the text settings."""
        return self.meta["fingerprint"]

    def stamp(self, *, with_columns: bool) -> str:
        """Return the fingerprint, and after a plus sign a hash of the values in the user's own columns."""
        if not with_columns:
            return self.fingerprint
        names = [name for name in column_types(self.whole.connection, "documents") if name not in OWN]
        values = ", ".join(f"{identifier(name)}::VARCHAR" for name in ("doc", *sorted(names)))
        [digest] = self.whole._column(f"SELECT bit_xor(md5_number_lower([{values}]::VARCHAR)) FROM documents")
        return f"{self.fingerprint}+{digest:016x}"

    def has_stamp(self, stamp: str) -> bool:
        return stamp == self.stamp(with_columns="+" in stamp)

    def first_appended(self) -> int | None:
        """Return the first `doc` that was appended to those of the first ingest, or of the last rebuild."""
        [doc] = self.whole._column(
            """SELECT min(first_doc) FROM ingests
            WHERE documents > 0 AND first_doc > (SELECT min(doc) FROM documents)
              AND ingest > (SELECT max(ingest) FROM ingests WHERE first_doc = 1)"""
        )
        return doc

    def was_renumbered(self) -> bool:
        """Tell whether the documents were made afresh after the first ingest, as a rebuild does."""
        return self.whole._column("SELECT count(*) > 1 FROM ingests WHERE first_doc = 1 AND documents > 0")[0]

    @property
    def language(self) -> str:
        return self.meta["language"]

    @property
    def has_text(self) -> bool:
        """False for a store made from a ready token table."""
        return self.meta["content"] == "text"

    @property
    def has_passages(self) -> bool:
        return self.has_text and bool(json.loads(self.meta["passage"]))

    @property
    def is_parquet(self) -> bool:
        """True for the folder of Parquet files that an ingest on Spark makes."""
        return self.meta.get("layout") == "parquet"

    @property
    def rules(self) -> TextRules:
        return TextRules.of(self.meta) if self.has_text else TextRules()

    def split(self, text: str, keep: str = "", with_endings: bool = False) -> list[str]:
        """Split a query's or a lexicon's text into words as the documents were split."""
        return self.rules.split(text, keep, lambda word: self.lookup.settled(word) is not None, with_endings)

    def lemma(self, word: str) -> str:
        """Return the token of a word in lower case, whether or not the corpus holds the word."""
        if not self.has_text:
            return word
        if word not in self._lemmas:
            rules, overrides = self.rules, json.loads(self.meta["overrides"])
            accented = self.lookup.accented if rules.version > 1 else None
            rule = LemmaRule(self.language, overrides, self.lookup.settled, accented, rules.by_sudachi)
            self._lemmas[word] = rule(word)
        return self._lemmas[word]

    def other_spellings(self, tokens: list[str]) -> list[tuple[str, int]]:
        """Return the tokens that differ from one of these only in accents, each with its documents."""
        rows = self.connection.execute(
            f"SELECT token, documents FROM vocabulary WHERE {unaccented('token', tokens)}"
        )
        given, bared = set(tokens), set(map(bare, tokens))
        return [row for row in rows.fetchall() if row[0] not in given and bare(row[0]) in bared]

    def forms(self, token: str) -> list[str]:
        """Return the written forms of a one-word token, commonest first."""
        return self._column(f"SELECT unnest(forms) FROM vocabulary WHERE token = {literal(token)}")

    def form_counts(self, tokens: list[str]) -> list[tuple[str, str, int]]:
        """Return each written form of some one-word tokens, after its token and before its mentions."""
        listed = f"SELECT unnest(split({literal(' '.join(tokens))}, ' '))"
        sql = f"SELECT token, word, n FROM words WHERE n > 0 AND token IN ({listed})"
        return self.connection.execute(sql).fetchall()

    def documents_by_day(self) -> dict[date, int]:
        sql = "SELECT date, sum(documents)::BIGINT FROM calendar GROUP BY 1"
        return dict(self.connection.execute(sql).fetchall())

    def has_token(self, token: str) -> bool:
        return self.lookup.has_token(token)

    def near_spellings(self, token: str) -> list[str]:
        """Return up to three tokens with a form that is a slip or two from `token`, nearest first."""
        return self._column(
            f"""
            SELECT token
            FROM (SELECT token, documents, unnest(list_append(forms, token)) AS form FROM vocabulary)
            WHERE token <> {literal(token)} AND abs(length(form) - {len(token)}) <= 2
            GROUP BY token, documents
            HAVING min(damerau_levenshtein(form, {literal(token)})) <= {1 if len(token) < 6 else 2}
            ORDER BY min(damerau_levenshtein(form, {literal(token)})), documents DESC, token
            LIMIT 3"""
        )

    def _column(self, sql: str) -> list[Any]:
        return [value for (value,) in self.connection.execute(sql).fetchall()]
