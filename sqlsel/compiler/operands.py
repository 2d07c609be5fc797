"""A condition's columns, read as what their cells hold, however a store keeps them.

A store may keep numbers as text, and empty cells as ''. Compared as they stand, 10 would be less than 9.
"""

import re
from functools import cache, partial

from duckdb import DuckDBPyConnection
from sqlglot import exp

from sqlsel.errors import SqlselError, option
from sqlsel.readers.cells.columns import shorten
from sqlsel.sqltext import identifier, literal
from sqlsel.store.columns import MISSING, NUMBER, OWN, column_types, may_be_thousands, type_of, values_sql

_OF_TEXT = (
    *(exp.Like, exp.ILike, exp.Lower, exp.Upper, exp.Trim, exp.Length, exp.Substring, exp.Left, exp.Right),
    *(exp.Split, exp.Contains, exp.StartsWith, exp.EndsWith, exp.RegexpLike, exp.RegexpFullMatch),
    exp.Replace,
)
_SAME = (exp.EQ, exp.NEQ, exp.In, exp.NullSafeEQ, exp.NullSafeNEQ, exp.Coalesce, exp.Case)
_ORDERED = (exp.GT, exp.GTE, exp.LT, exp.LTE, exp.Between)
_NUMBERS = ("INT", "INTEGER", "FLOAT", "DOUBLE", "DECIMAL")


def read_cells_rightly(connection: DuckDBPyConnection, tree: exp.Expr) -> exp.Expr:
    """Put in the place of each column of a checked condition the expression that gives its values."""
    whole, cells = exp.Paren(this=tree), _Cells(connection)
    for column in list(tree.find_all(exp.Column)):
        if column.name not in OWN or column.name == "id":
            column.replace(exp.Var(this=cells.sql(column)))
    return whole.this


class _Cells:
    def __init__(self, connection: DuckDBPyConnection) -> None:
        self._connection, self._kinds = connection, column_types(connection, "documents")
        self._type_of = cache(partial(type_of, connection, "documents"))
        self._finds = cache(lambda sql: bool(connection.execute(f"SELECT 1 {sql} LIMIT 1").fetchall()))

    def sql(self, column: exp.Column) -> str:
        name, own, user = column.name, identifier(column.name), _user(column)
        kind, operands = self._kinds[name], _operands(user)
        texts, is_same = [one.name for one in operands if one.is_string], isinstance(user, _SAME)
        empty = ("",) if kind == "VARCHAR" else MISSING
        if is_same and (signs := [text for text in texts if text.strip().lower() in empty]):
            return f"coalesce(CAST({own} AS VARCHAR), {literal(signs[0])})"  # as a file writes an empty cell
        as_text = isinstance(user, _OF_TEXT) and user.this.unnest() is column
        if kind != "VARCHAR":
            has_nan = kind in ("FLOAT", "DOUBLE") and self._finds(f"FROM documents WHERE isnan({own})")
            value = f"nullif({own}, 'nan')" if has_nan else own
            if kind.endswith("]") or kind.startswith(("STRUCT", "MAP")):
                return value
            return f"CAST({value} AS VARCHAR)" if as_text or not self._takes(kind, user) else value
        as_text |= is_same and not any(one.is_number or isinstance(one, exp.Boolean) for one in operands)
        as_text |= isinstance(user, exp.Cast) and user.to.is_type(*exp.DataType.TEXT_TYPES)
        if not as_text and (found := self._type_of(name)) and self._takes(found.name, user):
            return found.sql(name)
        if not (as_text or isinstance(user, exp.TryCast | exp.Is)) and may_be_thousands(
            self._connection, "documents", name
        ):
            raise SqlselError(
                f'The mark in the column "{name}" could set off thousands or decimals. For thousands, write '
                f"TRY_CAST(replace(replace({own}, '.', ''), ',', '') AS BIGINT), and for decimals "
                f"TRY_CAST(replace({own}, ',', '.') AS DOUBLE)."
            )
        if isinstance(user, _ORDERED):
            _check_order(self._connection, name, user)
        has_blanks = self._finds(f"FROM documents WHERE trim({own}) = ''")
        return f"CASE WHEN trim({own}) <> '' THEN {own} END" if has_blanks else own

    def _takes(self, kind: str, user: exp.Expr) -> bool:
        """Tell whether the quoted values that a column is compared with have its type. Unquote numbers."""
        texts = [one for one in _operands(user) if one.is_string and isinstance(user, _SAME + _ORDERED)]
        is_number = kind.partition("(")[0].endswith(_NUMBERS)
        if any(self._finds(f"WHERE TRY_CAST({literal(one.name)} AS {kind}) IS NULL") for one in texts):
            return is_number and isinstance(user, _ORDERED)  # and DuckDB then names the one that is none
        for one in texts:  # or '0.5' would be rounded for a column of whole numbers
            if is_number and re.fullmatch(NUMBER, one.name):
                one.replace(exp.Var(this=f"({one.name})"))
        return True


def _user(column: exp.Expr) -> exp.Expr:
    """Return the operation that takes a column."""
    user = column.parent
    while isinstance(user, exp.Paren) and user.parent:
        user = user.parent
    assert user is not None
    return user


def _operands(user: exp.Expr) -> list[exp.Expr]:
    """List what a column is set against: in `CASE x WHEN 'a'`, each `'a'`."""
    is_switch = isinstance(user, exp.Case) and user.this
    parts = [one.this for one in user.args["ifs"]] if is_switch else user.iter_expressions()
    return [part.unnest() for part in parts]


def _check_order(connection: DuckDBPyConnection, name: str, user: exp.Expr) -> None:
    """Stop where a column that is not all numbers is ranked against a number."""
    limits = [
        one for one in _operands(user) if one.is_number or re.fullmatch(NUMBER, one.name * one.is_string)
    ]
    if not limits:
        return
    own = identifier(name)
    odd = f"NOT regexp_full_match(trim({own}), {literal('(?i)' + NUMBER)})"
    rows = connection.execute(
        f"FROM {values_sql('documents', name)} WHERE {odd} ORDER BY 1 LIMIT 1"
    ).fetchall()
    held = f'holds "{shorten(rows[0][0])}", which is not a plain number' if rows else "holds no numbers"
    raise SqlselError(
        f'{option.where}: the column "{name}" {held}. To compare its numbers and leave out its other cells, '
        f"write TRY_CAST({own} AS DOUBLE). To compare it letter by letter, write CAST({own} AS VARCHAR)."
    )
