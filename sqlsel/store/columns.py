"""What a column of text holds, where all its values are numbers, truth values or dates."""

from typing import NamedTuple

from duckdb import DuckDBPyConnection

from sqlsel.sqltext import identifier, literal

OWN = ("doc", "id", "date", "month", "source", "title", "text", "passage")
# How programs write an empty cell among numbers. Among words they are words: NA is also Namibia.
MISSING = ("", ".", "-", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "<na>", "\\n")
# No zero in front, which marks a code, and no more digits than a DOUBLE holds, which mark an identifier.
# An exponent needs a sign or a decimal mark, since 12E3 is a code too.
_NUMBER = r"[+-]?((0|[1-9]\d{{0,14}})(e[+-]\d{{1,3}})?|((0|[1-9]\d{{0,14}}){0}\d*|{0}\d+)(e[+-]?\d{{1,3}})?)"
NUMBER = _NUMBER.format(r"\.")
_DAY = r"\d{4}-\d\d-\d\d"
PADDED = r"[.,]\d+0$"
_THOUSANDS = r"[+-]?(0|[1-9]\d{0,2}([.,]\d{3})?)"


class CellType(NamedTuple):
    name: str  # in DuckDB
    pattern: str
    has_comma: bool = False

    def sql(self, column: str) -> str:
        """Convert a column of text. What does not fit is NULL."""
        text = f"trim({identifier(column)})"
        value = f"replace({text}, ',', '.')" if self.has_comma else text
        fits = f"regexp_full_match({text}, {literal('(?i)' + self.pattern)})"
        return f"CASE WHEN {fits} THEN TRY_CAST({value} AS {self.name}) END"


_TYPES = (
    CellType("BIGINT", r"-?(0|[1-9]\d{0,17})"),
    CellType("DOUBLE", NUMBER),
    CellType("DOUBLE", _NUMBER.format(","), has_comma=True),
    CellType("BOOLEAN", "true|false"),
    CellType("DATE", _DAY),
    CellType("TIMESTAMP", _DAY + r"([ T]\d\d:\d\d(:\d\d(\.\d{1,6})?)?)?"),
)


def has_value(column: str) -> str:
    """Test that a cell of text is not one of the signs for an empty cell."""
    return f"lower(trim({identifier(column)})) NOT IN ({', '.join(map(literal, MISSING))})"


def values_sql(table: str, column: str) -> str:
    return f"(SELECT DISTINCT {identifier(column)} FROM {table} WHERE {has_value(column)})"


def type_of(connection: DuckDBPyConnection, table: str, column: str, separator: str = "") -> CellType | None:
    """Return the type that every value of a column of text has, if there is one beyond doubt.

    `separator` is that of a file that is being stored. With commas, 1,2 is a list; with semicolons, 1.234 may
    be over a thousand.
    """
    fits = ", ".join(f"bool_and({one.sql(column)} IS NOT NULL)" for one in _TYPES)
    [fitting] = connection.execute(f"SELECT {fits} FROM {values_sql(table, column)}").fetchall()
    found = next((one for one, does in zip(_TYPES, fitting, strict=True) if does), None)
    if not found or found.name != "DOUBLE":
        return found
    own = f"trim({identifier(column)})"
    # 3.10 beside 3.2 is a section's number. Numbers that are padded with zeros all have as many places.
    is_code = _holds(
        connection,
        values_sql(table, column),
        f"""bool_and(regexp_matches({own}, '^[1-9]')) AND bool_or(regexp_matches({own}, {literal(PADDED)}))
            AND count(DISTINCT {places_sql(own)}) > 1""",
    )
    is_list = found.has_comma and separator == ","
    is_doubtful = may_be_thousands(connection, table, column, is_likely=found.has_comma or separator == ";")
    return None if is_list or is_doubtful or (is_code and separator) else found


def places_sql(text: str) -> str:
    return f"nullif(length(regexp_extract({text}, '[.,](\\d+)$', 1)), 0)"


def may_be_thousands(
    connection: DuckDBPyConnection, table: str, column: str, *, is_likely: bool = False
) -> bool:
    """Tell a column such as 950, 1.200, 12.500. Three decimals in every cell are seldom that."""
    own = f"trim({identifier(column)})"
    is_marked = f"regexp_matches({own}, '[.,]')"
    is_telling = "true" if is_likely else f"bool_or(NOT {is_marked}) OR bool_and(suffix({own}, '0'))"
    fits = f"bool_and(regexp_full_match({own}, {literal(_THOUSANDS)})) AND bool_or({is_marked})"
    return _holds(connection, values_sql(table, column), f"{fits} AND ({is_telling})")


def _holds(connection: DuckDBPyConnection, rows: str, aggregate: str) -> bool:
    return bool(connection.execute(f"SELECT {aggregate} FROM {rows}").fetchall()[0][0])


def column_types(connection: DuckDBPyConnection, table: str) -> dict[str, str]:
    return {name: kind for name, kind, *_ in connection.execute(f"DESCRIBE {table}").fetchall()}
