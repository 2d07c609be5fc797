"""DuckDB's connections in this process, so that another thread can stop their queries."""

from contextlib import suppress
from typing import TYPE_CHECKING
from weakref import WeakSet

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_OPEN: "WeakSet[DuckDBPyConnection]" = WeakSet()


def interruptible(connection: "DuckDBPyConnection") -> "DuckDBPyConnection":
    _OPEN.add(connection)
    return connection


def interrupt_all() -> None:
    for connection in list(_OPEN):
        with suppress(Exception):  # it is closed
            connection.interrupt()
