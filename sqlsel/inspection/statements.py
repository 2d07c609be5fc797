"""A user's own SQL, run so that it can read the store and do nothing else."""

import glob
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike

import duckdb

from sqlsel.errors import SqlselError
from sqlsel.sqltext import literal
from sqlsel.store.store import Store

# The kind of statement is not enough: a SELECT can call a function that writes a file.
_CONFINE = """
SET autoinstall_known_extensions = false; SET autoload_known_extensions = false;
SET enable_external_access = false; SET lock_configuration = true"""


@contextmanager
def confined(path: str | PathLike[str], sql: str) -> Iterator[duckdb.DuckDBPyConnection]:
    """Give a connection on which to run `sql`, once that is known to be one statement that reads."""
    with Store(path) as store:
        try:
            if store.is_parquet:
                store.connection.execute(f"SET allowed_paths = [{', '.join(map(literal, _files(store)))}]")
            store.connection.execute(_CONFINE)
            _check(store.connection, sql)
            yield store.connection
        except duckdb.PermissionException:
            raise SqlselError(
                "`sqlsel query` reads the store and no other file. To join your own data, "
                "use DuckDB's client, or `corpus.connection` in Python."
            ) from None
        except duckdb.InterruptException:
            raise KeyboardInterrupt from None
        except duckdb.Error as error:
            raise SqlselError(f"The SQL failed. {error}") from None


def _files(store: Store) -> list[str]:
    """List a Parquet store's files, and the patterns by which its views find them."""
    files = list(store.path.glob("*/*.parquet"))
    return [*map(str, files), *{f"{glob.escape(str(file.parent))}/*.parquet" for file in files}]


def _check(connection: duckdb.DuckDBPyConnection, sql: str) -> None:
    kinds = [statement.type for statement in connection.extract_statements(sql)]
    # MULTI is any statement with a PIVOT in it, which first makes a temporary type of its columns.
    is_pivot = kinds == [duckdb.StatementType.MULTI] and _is_subquery(connection, sql)
    if kinds != [duckdb.StatementType.SELECT] and not is_pivot:
        raise SqlselError(
            "`sqlsel query` runs one statement that only reads: SELECT, FROM, WITH, PIVOT, DESCRIBE, SHOW or "
            "SUMMARIZE. Add > FILE.csv to keep its rows, or save a selection with `sqlsel view`."
        )


def _is_subquery(connection: duckdb.DuckDBPyConnection, sql: str) -> bool:
    try:
        connection.extract_statements(f"FROM ({sql.strip().rstrip(';')}\n)")
    except duckdb.ParserException:
        return False
    return True
