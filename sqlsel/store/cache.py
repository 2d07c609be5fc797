"""Arrays that a search of a large store would build again, kept in a folder that may be deleted."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np

from sqlsel import __version__
from sqlsel.store.store import Store

_LARGE = 200_000_000  # bytes of a store; a smaller one is read again as quickly
_ROOM = 2_000_000_000  # bytes, past which the entries that were used longest ago go

Arrays = dict[str, np.ndarray]


def cached(store: Store, sql: str, build: Callable[[], Arrays]) -> Arrays:
    """Return what `build` makes of the answer to some SQL. A change to the store's file voids it.

    `SQLSEL_CACHE` names another folder than the system's, or if it is empty, none.
    """
    from platformdirs import user_cache_dir

    status, place = store.file.stat(), os.environ.get("SQLSEL_CACHE", user_cache_dir("sqlsel"))
    is_plain = not store.is_parquet and not store.file.with_name(f"{store.file.name}.wal").exists()
    if not place or status.st_size < _LARGE or not is_plain:
        return build()
    import joblib

    state = (__version__, str(store.file), status.st_size, status.st_mtime_ns, store.fingerprint)
    asked = store.standalone(f"SELECT * FROM {store.kept} {sql}")
    with suppress(OSError):  # a full or read-only disk only costs time
        Path(place).mkdir(parents=True, exist_ok=True, mode=0o700)
        memory = joblib.Memory(place, verbose=0)
        arrays, digest = memory.cache(_built, ignore=["build"])((state, build.__qualname__, asked), build)
        memory.reduce_size(_ROOM)
        if joblib.hash(arrays) == digest:
            return arrays
        memory.clear(warn=False)
    return build()


def _built(key: object, build: Callable[[], Arrays]) -> tuple[Arrays, str]:
    """Return the arrays with their digest, by which a damaged entry is known."""
    import joblib

    arrays = build()
    return arrays, joblib.hash(arrays)
