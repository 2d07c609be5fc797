"""All-or-nothing writes: a store is changed in a copy, which is then renamed into its place."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from math import inf
from pathlib import Path

import duckdb
from filelock import FileLock, Timeout

from sqlsel.errors import SqlselError, option
from sqlsel.sqltext import SQL_FOLDER, literal, sql_file
from sqlsel.store.connections import interruptible
from sqlsel.store.store import (
    Store,
    explain_failure,
    open_stores,
    point_views,
    store_file,
)

# The oldest format that DuckDB writes, so that clients in R and elsewhere need not be new.
_STORAGE_VERSION = "v1.0.0"
_LEAST_ADDRESSES = 1_600_000_000  # bytes; with fewer, DuckDB or the compiler aborts the process


@dataclass
class Draft:
    """The next state of a store."""

    connection: duckdb.DuckDBPyConnection
    folder: Path  # for spill files; removed at the end
    is_new: bool
    discarded: bool = False  # set to leave the store as it was
    is_copied: bool = False  # set to write it into a new file, since deleted rows linger in the old one


@contextmanager
def rewrite(path: str | os.PathLike[str]) -> Iterator[duckdb.DuckDBPyConnection]:
    """Give a writable connection to an existing store. Its changes land together, or not at all."""
    Store(path).close()
    with draft(path) as new:
        yield new.connection


@contextmanager
def draft(path: str | os.PathLike[str], memory: int | None = None) -> Iterator[Draft]:
    """Make or change a store, in one transaction. `memory` limits DuckDB, in bytes."""
    target = store_file(path)
    if (room := _address_space()) < _LEAST_ADDRESSES:
        raise SqlselError(f"{target} is as it was. {_limited(room)}")
    try:
        with exclusive(target) as folder:
            file, before = folder / "draft.duckdb", _settle(target)
            if before:
                shutil.copy(target, file)
            with _connect(file, folder, memory) as connection:
                point_views(connection, target.parent)
                new = Draft(connection, folder, is_new=before is None)
                connection.execute("BEGIN")
                if new.is_new:
                    connection.execute(sql_file("schema"))
                yield new
                if new.discarded:
                    return
                for macros in sorted(SQL_FOLDER.glob("macros/*.sql")):
                    connection.execute(macros.read_text(encoding="utf-8"))
                # Closing would checkpoint too, but would keep quiet about a full disk.
                connection.execute("COMMIT; CHECKPOINT")
                if new.is_copied:
                    _attach(connection, file := folder / "copy.duckdb", "fresh")
                    connection.execute("COPY FROM DATABASE store TO fresh; CHECKPOINT fresh")
            if _state(target) != before:
                raise SqlselError(
                    f"Another program changed {target} meanwhile, so it was left alone. Try again."
                )
            _replace(target, file)
    except RuntimeError as error:
        if "Query interrupted" in str(error):  # what DuckDB makes of Ctrl-C
            raise KeyboardInterrupt from None
        raise
    except (duckdb.ConstraintException, duckdb.DependencyException) as error:
        raise SqlselError(
            f"An index that was added to {target} forbids this change, and the store is as it was: "
            f"{str(error).splitlines()[0]} Drop that index in DuckDB, and try again."
        ) from None
    except (OSError, MemoryError, duckdb.OperationalError, duckdb.FatalException) as error:
        # A checkpoint reports want of memory as a failure to write.
        if isinstance(error, MemoryError | duckdb.OutOfMemoryException) or " used)" in str(error):
            raise SqlselError(
                f"Memory ran out, and {target} is as it was. "
                + (_limited(room) if room < inf else f"Raise the limit with {option.memory}.")
            ) from None
        raise SqlselError(
            f"Could not write {target}, which is as it was: {str(error).splitlines()[0]}. Its folder must be "
            "writable, with room for a copy of the store and for the new articles."
        ) from None


def _address_space() -> float:
    if sys.platform == "win32":
        return inf
    import resource

    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return inf if limit == resource.RLIM_INFINITY else limit


def _limited(room: float) -> str:
    return (
        f"This process may address only {room / 1e9:.1f} GB, and sqlsel's libraries reserve far more than "
        f"they use. Lift the limit (ulimit -v), and keep down the memory that is used with {option.memory}."
    )


@contextmanager
def exclusive(target: Path) -> Iterator[Path]:
    """Hold the writers' lock, and give an empty working folder. The system frees a dead writer's lock."""
    if not target.parent.is_dir():
        raise SqlselError(f"There is no folder {target.parent} to hold the store. Make it first.")
    if "?" in str(target.parent):  # DuckDB takes what follows it for the options of an address
        raise SqlselError(
            f"DuckDB cannot write in {target.parent}, for the ? in its name. Rename that folder, or make the "
            "store elsewhere and move it there."
        )
    folder = target.with_name(f".{target.name.replace('?', '%3F')}.writing")
    lock = FileLock(target.with_name(f".{target.name}.lock"))
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise SqlselError(f"{target} is being written by another sqlsel. Wait for it to finish.") from None
    try:
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)
        lock.release()


def _connect(file: Path, folder: Path, memory: int | None) -> duckdb.DuckDBPyConnection:
    config: dict = {"storage_compatibility_version": _STORAGE_VERSION}
    config["temp_directory"] = str(folder / "spill")
    if memory:
        # Every thread needs buffers of its own.
        config |= {"memory_limit": f"{memory}B", "threads": max(1, min(os.cpu_count() or 1, memory >> 28))}
    connection = interruptible(duckdb.connect(config=config)).execute("SET enable_progress_bar = false")
    _attach(connection, file, "store")
    return connection.execute("USE store")


def _attach(connection: duckdb.DuckDBPyConnection, file: Path, name: str) -> None:
    # A draft that is cut short is thrown away, so a log would only write everything twice.
    connection.execute(f"ATTACH {literal(file)} AS {name} (RECOVERY_MODE no_wal_writes)")


def _log(target: Path) -> Path:
    return target.with_name(f"{target.name}.wal")


def _state(target: Path) -> tuple[int, int, bool] | None:
    """Check that no DuckDB client is writing to the store, and return what changes if one does."""
    if not target.exists() or (target.is_file() and target.stat().st_size == 0):
        return None
    Store(target).close()
    return target.stat().st_mtime_ns, target.stat().st_size, _log(target).exists()


def _settle(target: Path) -> tuple[int, int, bool] | None:
    """Make a store ready to be changed, and return its state, or None if there is none yet."""
    if _state(target) is None:
        _log(target).unlink(missing_ok=True)  # of a deleted database; DuckDB would replay it into ours
        return None
    if not os.access(target, os.W_OK):
        raise SqlselError(f"{target} is read-only. Make it writable, or work on a copy.")
    if _log(target).exists():
        # A client crashed with changes in its log. Fold them in now: two files cannot be replaced at once.
        with _detached(target):
            try:
                with duckdb.connect(target) as connection:
                    connection.execute("CHECKPOINT")
            except duckdb.Error as error:
                raise explain_failure(target, error) from None
    return _state(target)


@contextmanager
def _detached(target: Path) -> Iterator[None]:
    stores = []
    for store in open_stores(target):
        with suppress(duckdb.Error):  # its user closed the connection
            store.detach()
            stores.append(store)
    try:
        yield
    finally:
        for store in stores:
            store.attach()


def _replace(target: Path, file: Path) -> None:
    with file.open("r+b") as written:
        os.fsync(written.fileno())
    with _detached(target):
        os.replace(file, target)
    with suppress(OSError):  # Windows cannot open a folder
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
