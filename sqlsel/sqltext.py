"""SQL as text: the files in sql/, and quoting that keeps users' text from becoming code."""

from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parent
# A wheel carries the folder inside the package, and a checkout beside it.
SQL_FOLDER = _PACKAGE / "sql" if (_PACKAGE / "sql").is_dir() else _PACKAGE.parent / "sql"


@cache
def sql_file(name: str) -> str:
    return (SQL_FOLDER / f"{name}.sql").read_text(encoding="utf-8").rstrip()


def literal(text: object) -> str:
    """Quote a value as a SQL string."""
    return "'" + str(text).replace("'", "''") + "'"


def identifier(name: str) -> str:
    """Quote the name of a table or a column."""
    return '"' + name.replace('"', '""') + '"'


def indented(sql: str) -> str:
    """Indent each line, but not after a line break inside a string, which is part of a user's text."""
    pieces = sql.split("'")
    pieces[::2] = [piece.replace("\n", "\n    ") for piece in pieces[::2]]
    return "    " + "'".join(pieces)
